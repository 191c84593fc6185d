/* Starting, ending and freeing tasks. */
#include <os/block.h>

#include "check.h"
#include "lib/string.h"
#include "suite.h"

static int give_back(void *arg)
{
    return (int)(intptr_t)arg;
}

static int exit_with(void *arg)
{
    os_task_exit((int)(intptr_t)arg);
}

static int sleep_for_ever(void *arg)
{
    (void)arg;
    return os_sleep(OS_FOREVER);
}

static void join_gives_the_status(void)
{
    CHECK_EQUAL(join(spawn(LOW, give_back, (void *)42)), 42);
    CHECK_EQUAL(join(spawn(ABOVE_MAIN, exit_with, (void *)-12)), -12);
}

static int report_stack(void *flags)
{
    *(int *)flags = os_block_flags(&flags);
    return 0;
}

static void stack_comes_from_the_block_layer(void)
{
    int flags = -1;

    join(spawn(LOW, report_stack, &flags));
    CHECK(flags == OS_BLOCK_TAKEN || flags == OS_BLOCK_LAST);
}

static void wrong_configurations_are_refused(void)
{
    static const os_task_config_t wrong[] = {
        {.entry = NULL},
        {.entry = give_back, .priority = -1},
        {.entry = give_back, .priority = OS_PRIORITY_MAX + 1},
        {.entry = give_back, .stack_size = 64},
        {.entry = give_back, .time_slice = -1},
        {.entry = give_back, .time_slice = OS_MS(1), .flags = OS_TASK_COOPERATIVE},
        {.entry = give_back, .flags = 1U << 30},
    };
    os_task_t *task = NULL;

    for (size_t i = 0; i < sizeof wrong / sizeof wrong[0]; i++)
        CHECK_EQUAL(os_task_create(&task, &wrong[i]), OS_EINVAL);
    CHECK_EQUAL(os_task_create(&task, NULL), OS_EINVAL);
    for (size_t size = SIZE_MAX; size > SIZE_MAX / 4; size /= 2) {
        const os_task_config_t huge = {.entry = give_back, .stack_size = size};

        CHECK_EQUAL(os_task_create(&task, &huge), OS_ENOMEM);
    }
    CHECK(task == NULL);
    CHECK_EQUAL(os_task_join(NULL, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_task_join(os_task_self(), NULL, OS_FOREVER), OS_EDEADLOCK);
}

static void detached_tasks_free_themselves(void)
{
    os_task_t *running = spawn(LOW, note_and_end, "b");
    os_task_t *ended = spawn(ABOVE_MAIN, note_and_end, "a");

    CHECK_OK(os_task_create(NULL, &(os_task_config_t){.entry = note_and_end,
                                                      .arg = (void *)"c",
                                                      .priority = 1,
                                                      .affinity = OS_CPU(0)}));
    CHECK_OK(os_task_detach(ended));
    CHECK_OK(os_task_detach(running));
    CHECK_EQUAL(os_task_detach(running), OS_EINVAL);
    CHECK_EQUAL(os_task_join(running, NULL, OS_FOREVER), OS_EINVAL);
    settle();
    CHECK_NOTES("abc");
}

static int join_other(void *other)
{
    return os_task_join(other, NULL, OS_FOREVER);
}

static void one_joiner_at_a_time(void)
{
    os_task_t *sleeper = spawn(ABOVE_MAIN, sleep_for_ever, NULL);

    CHECK_EQUAL(os_task_join(sleeper, NULL, OS_NO_WAIT), OS_ETIMEDOUT);
    CHECK_EQUAL(os_task_join(sleeper, NULL, OS_MS(1)), OS_ETIMEDOUT);

    os_task_t *joiner = spawn(LOW, join_other, sleeper);

    settle();
    CHECK_EQUAL(os_task_join(sleeper, NULL, OS_FOREVER), OS_EBUSY);
    CHECK_OK(os_task_kill(sleeper));

    /* The joiner is woken but has not run: its claim holds until it is killed itself. */
    CHECK_EQUAL(os_task_join(sleeper, NULL, OS_FOREVER), OS_EBUSY);
    CHECK_OK(os_task_kill(joiner));
    CHECK_EQUAL(os_task_join(sleeper, NULL, OS_FOREVER), OS_EKILLED);
    CHECK_EQUAL(os_task_join(joiner, NULL, OS_FOREVER), OS_EKILLED);
}

static void cycle_of_joins_is_refused(void)
{
    os_task_t *joiner = spawn(ABOVE_MAIN, join_other, os_task_self());

    CHECK_EQUAL(os_task_join(joiner, NULL, OS_FOREVER), OS_EDEADLOCK);
    CHECK_OK(os_task_kill(joiner));
    CHECK_EQUAL(os_task_join(joiner, NULL, OS_FOREVER), OS_EKILLED);
}

static int kill_self(void *arg)
{
    os_task_kill(os_task_self());
    return note_and_end(arg);
}

static void kill_works_in_every_state(void)
{
    os_task_t *tasks[] = {
        spawn(LOW, note_and_end, "ready"),
        spawn_with((os_task_config_t){.entry = give_back, .flags = OS_TASK_SUSPENDED}),
        spawn(ABOVE_MAIN, sleep_for_ever, NULL),
        spawn(ABOVE_MAIN, kill_self, "self"),
    };

    for (int i = 0; i < 4; i++) {
        CHECK_OK(os_task_kill(tasks[i]));
        CHECK_EQUAL(os_task_join(tasks[i], NULL, OS_NO_WAIT), OS_EKILLED);
    }
}

static void static_task_can_be_used_again_once_joined(void)
{
    static os_task_t task;
    const os_task_config_t config = {.name = "a-name-that-is-too-long", .entry = give_back};
    char *stack = os_block_alloc(CONFIG_TASK_STACK);

    for (int round = 0; round < 2; round++) {
        CHECK_OK(os_task_init(&task, stack, CONFIG_TASK_STACK, &config));
        CHECK_EQUAL(os_task_init(&task, stack, CONFIG_TASK_STACK, &config), OS_EBUSY);
        CHECK(strcmp(os_task_name(&task), "a-name-that-is-") == 0);
        join(&task);
        CHECK_EQUAL(os_task_join(&task, NULL, OS_FOREVER), OS_EINVAL);
        CHECK_EQUAL(os_task_resume(&task), OS_EINVAL);
    }
    os_block_free(stack);
}

void test_lifetime(void)
{
    RUN(join_gives_the_status);
    RUN(stack_comes_from_the_block_layer);
    RUN(wrong_configurations_are_refused);
    RUN(detached_tasks_free_themselves);
    RUN(one_joiner_at_a_time);
    RUN(cycle_of_joins_is_refused);
    RUN(kill_works_in_every_state);
    RUN(static_task_can_be_used_again_once_joined);
}
