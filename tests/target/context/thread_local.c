/* Thread-local storage. */
#include "check.h"
#include "lib/string.h"
#include "suite.h"

static _Thread_local volatile int initialised = 1234;
static _Thread_local volatile char zeroed[21];
static _Thread_local _Alignas(64) volatile int aligned;

static int check_then_change(void *arg)
{
    const int mine = (int)(intptr_t)arg;
    const volatile uintptr_t address = (uintptr_t)&aligned; /* or the compiler assumes the answer */

    CHECK_EQUAL(address % 64, 0);
    CHECK_EQUAL(initialised, 1234);
    CHECK_EQUAL(aligned, 0);
    for (size_t i = 0; i < sizeof zeroed; i++) {
        CHECK_EQUAL(zeroed[i], 0);
        zeroed[i] = (char)mine;
    }
    initialised = aligned = mine;
    CHECK_OK(os_sleep(OS_US(200)));
    CHECK(initialised == mine && aligned == mine && zeroed[sizeof zeroed - 1] == mine);
    return 0;
}

static void each_task_has_its_own_fresh_copy(void)
{
    os_task_t *a = spawn(LOW, check_then_change, (void *)1);
    os_task_t *b = spawn(LOW, check_then_change, (void *)2);

    check_then_change((void *)3);
    join(a);
    join(b);
    join(spawn(LOW, check_then_change, (void *)4));
    CHECK_EQUAL(initialised, 3);
}

static void copy_is_aligned_and_fresh_on_any_stack(void)
{
    static os_task_t task;
    char stack[OS_TASK_STACK_MIN + 256];
    const os_task_config_t config = {.entry = check_then_change, .arg = (void *)5};

    for (size_t cut = 0; cut < 64; cut++) {
        memset(stack, 0xff, sizeof stack);
        CHECK_OK(os_task_init(&task, stack, sizeof stack - cut, &config));
        join(&task);
    }
}

void test_thread_local(void)
{
    RUN_ANYWHERE(each_task_has_its_own_fresh_copy);
    RUN(copy_is_aligned_and_fresh_on_any_stack);
}
