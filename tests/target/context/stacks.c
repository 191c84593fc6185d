/* Odd stacks, the smallest stack, and the handlers' stack. */
#include <os/block.h>
#include <os/cond.h>
#include <os/sem.h>

#include "check.h"
#include "kernel/cpu.h"
#include "lib/string.h"
#include "registers.h"
#include "suite.h"

enum { FENCE = 64, FENCE_BYTE = 0x5c, MEMORY = ARCH_MIN_STACK + 512 };

static os_task_t task;
static os_sem_t wake_up;

/* Runs a task on the least that os_task_init() accepts, and checks that it stays inside. */
static int run_on_smallest(size_t offset, int (*entry)(void *))
{
    const os_task_config_t config = {.entry = entry, .priority = LOW, .affinity = OS_CPU(0)};
    char *memory = os_block_alloc(MEMORY), *stack = memory + FENCE + offset;
    size_t size = 0;
    int result;

    CHECK(memory);
    memset(memory, FENCE_BYTE, MEMORY);
    while ((result = os_task_init(&task, stack, size, &config)) == OS_EINVAL)
        CHECK(stack + ++size < memory + MEMORY);
    CHECK_OK(result);
    CHECK(size >= ARCH_MIN_STACK);
    result = join(&task);
    for (const char *byte = memory; byte < memory + MEMORY; byte++)
        CHECK(*byte == FENCE_BYTE || (byte >= stack && byte < stack + size));
    os_block_free(memory);
    return result;
}

static int misalignment(void *arg)
{
    (void)arg;
    return (int)(arch_sp() % 16);
}

static void odd_stacks_give_an_aligned_sp(void)
{
    char *stack = os_block_alloc(MEMORY);

    CHECK(stack);
    for (size_t offset = 0; offset < 17; offset++) {
        CHECK_EQUAL(run_on_smallest(offset, misalignment), 0);
        for (size_t cut = 17; cut < 34; cut++) {
            CHECK_OK(os_task_init(&task, stack + offset, MEMORY - cut,
                                  &(os_task_config_t){.entry = misalignment}));
            CHECK_EQUAL(join(&task), 0);
        }
    }
    os_block_free(stack);
}

static void impossible_stacks_are_refused(void)
{
    os_task_config_t config = {.entry = misalignment};
    char stack[16];

    CHECK_EQUAL(os_task_init(&task, NULL, MEMORY, &config), OS_EINVAL);
    CHECK_EQUAL(os_task_init(&task, stack, SIZE_MAX, &config), OS_EINVAL);
    for (config.stack_size = 1; config.stack_size < ARCH_MIN_STACK; config.stack_size++)
        CHECK_EQUAL(os_task_create(NULL, &config), OS_EINVAL);
}

static int block_in_many_ways(void *arg)
{
    static os_sem_t empty = OS_SEM_INITIALIZER(0, 1);
    static os_mutex_t mutex;
    static os_cond_t cond;
    static os_task_info_t info;

    (void)arg;
    fp_scribble();
    for (int round = 0; round < 150; round++) {
        CHECK_OK(os_sleep(OS_US(3)));
        CHECK_OK(os_task_yield());
        CHECK_EQUAL(os_sem_take(&empty, OS_US(3)), OS_ETIMEDOUT);
        CHECK_OK(os_mutex_lock(&mutex, OS_FOREVER));
        CHECK_EQUAL(os_cond_wait(&cond, &mutex, OS_US(3)), OS_ETIMEDOUT);
        CHECK_OK(os_mutex_unlock(&mutex));
        CHECK_OK(os_task_info(os_task_self(), &info));
    }
    CHECK(info.stack_used < info.stack_size);
    return 0;
}

static void wake(void)
{
    os_sem_give(&wake_up);
}

static int keep_preempting(void *arg)
{
    (void)arg;
    while (os_sem_take(&wake_up, OS_FOREVER) == OS_OK) {
    }
    return 0;
}

static void smallest_stack_survives_interrupts_waits_and_exit(void)
{
    CHECK_OK(os_sem_init(&wake_up, 0, 1));

    os_task_t *preempter = spawn(HIGH, keep_preempting, NULL);

    storm_start(wake);
    CHECK_EQUAL(run_on_smallest(0, block_in_many_ways), 0);
    CHECK_SOON(storm_strikes() > 30);
    storm_stop();
    settle();
    CHECK_OK(os_sem_destroy(&wake_up));
    join(preempter);
}

static void use_much_stack(void *arg)
{
    volatile char frame[CONFIG_IRQ_STACK / 2];

    (void)arg;
    for (size_t i = 0; i < sizeof frame; i++)
        frame[i] = 0;
    CHECK(cpu_is_irq_stack((uintptr_t)frame));
    CHECK_EQUAL(arch_sp() % 16, 0);
}

static int get_interrupted(void *arg)
{
    in_handler(use_much_stack, arg);
    return cpu_in_interrupt();
}

static void handlers_run_on_their_own_stack(void)
{
    CHECK_EQUAL(run_on_smallest(0, get_interrupted), false);
}

void test_stacks(void)
{
    RUN(odd_stacks_give_an_aligned_sp);
    RUN(impossible_stacks_are_refused);
    RUN(smallest_stack_survives_interrupts_waits_and_exit);
    RUN(handlers_run_on_their_own_stack);
}
