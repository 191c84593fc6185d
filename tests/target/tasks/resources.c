/* What tasks use: memory, stack and CPU time. */
#include <os/block.h>

#include "check.h"
#include "kernel/arch/arch.h"
#include "suite.h"

static unsigned ended;

static int count(void *arg)
{
    (void)arg;
    ended++;
    return 0;
}

/* RUN() checks that all memory is back. */
static void ten_thousand_tasks_leak_nothing(void)
{
    os_task_config_t config = {.entry = count, .priority = ABOVE_MAIN};

    ended = 0;
    for (unsigned i = 0; i < 10000 / 4; i++) {
        config.stack_size = ARCH_MIN_STACK + i % 300;
        config.flags = 0;
        join(spawn_with(config));
        CHECK_OK(os_task_detach(spawn_with(config)));
        config.flags = OS_TASK_DETACHED;
        spawn_with(config);
        config.flags |= OS_TASK_SUSPENDED;
        CHECK_OK(os_task_kill(spawn_with(config)));
    }
    CHECK_EQUAL(ended, 7500);
}

static os_time_t dawn;
static bool all_slept; /* a slow host may not get them to bed before dawn */

static int wake_in_turn(void *arg)
{
    const unsigned turn = (unsigned)(uintptr_t)arg;

    CHECK_OK(os_sleep_until(dawn + OS_US(50) * turn));
    CHECK(ended++ == turn || !all_slept);
    return 0;
}

static void a_thousand_tasks_are_alive_at_once(void)
{
    const unsigned tasks = (unsigned)MIN(1000, free_bytes() / ARCH_MIN_STACK / 3);

    ended = 0;
    dawn = os_time_now() + OS_SEC(1);
    for (unsigned i = 0; i < tasks; i++)
        spawn_with((os_task_config_t){.entry = wake_in_turn,
                                      .arg = (void *)(uintptr_t)(i * 1009 % tasks),
                                      .priority = LOW,
                                      .flags = OS_TASK_DETACHED,
                                      .stack_size = ARCH_MIN_STACK});
    settle();
    all_slept = ended == 0 && os_time_now() < dawn;
    CHECK(all_slept || os_time_now() >= dawn);
    CHECK_TIMELY(all_slept);
    CHECK_OK(os_sleep_until(dawn + BRIEF(OS_SEC(1))));
    CHECK_SOON(ended == tasks);
    settle();
}

/* Takes all that the block layer has, as a list. */
static void **hoard(void)
{
    void **list = NULL, **block;

    for (size_t size = free_bytes(); size >= sizeof *block; size /= 2) {
        while ((block = os_block_alloc(size))) {
            *block = list;
            list = block;
        }
    }
    return list;
}

static void give_back(void **list)
{
    while (list) {
        void **next = *list;

        os_block_free(list);
        list = next;
    }
}

static void out_of_memory_is_an_error(void)
{
    const os_task_config_t config = {.entry = count};
    os_task_t *early = spawn_with(config), *task = NULL;
    void **list = hoard();

    CHECK_EQUAL(os_task_create(&task, &config), OS_ENOMEM);
    CHECK_EQUAL(os_task_create(NULL, &config), OS_ENOMEM);
    CHECK(task == NULL);
    join(early);
    give_back(list);
    join(spawn_with(config));
}

/* Tasks lie end to end, so most begin and end in the middle of a page. */
static void place_of_a_joined_task_serves_the_next(void)
{
    const os_task_config_t config = {.entry = count};
    os_task_t *tasks[4];

    for (size_t i = 0; i < ARRAY_SIZE(tasks); i++)
        tasks[i] = spawn_with(config);

    void **list = hoard();

    for (size_t i = 0; i < ARRAY_SIZE(tasks); i++) {
        join(tasks[i]);
        tasks[i] = spawn_with(config);
    }
    for (size_t i = 0; i < ARRAY_SIZE(tasks); i++)
        join(tasks[i]);
    give_back(list);
}

static int work_and_rest(void *arg)
{
    (void)arg;
    for (int i = 0; i < 3; i++) {
        spin_for(OS_MS(1));
        os_sleep(OS_MS(10));
    }
    return 0;
}

static void cpu_time_counts_running_only(void)
{
    os_task_t *task = spawn(LOW, work_and_rest, NULL);
    const os_time_t before = info_of(os_task_self()).cpu_time;

    spin_for(OS_MS(1));
    CHECK(info_of(os_task_self()).cpu_time - before >= OS_MS(1));
    CHECK_EQUAL(info_of(task).cpu_time, 0);
    os_sleep(OS_MS(100));
    CHECK_SOON(info_of(task).cpu_time >= OS_MS(3));
    CHECK_TIMELY(info_of(task).cpu_time < OS_US(3300));
    CHECK_TIMELY(info_of(os_task_self()).cpu_time - before < OS_MS(2));
    join(task);
}

enum { DEPTH = CONFIG_TASK_STACK / 2 };

static int dig(void *arg)
{
    volatile char frame[DEPTH];

    (void)arg;
    frame[0] = 0;
    return frame[0];
}

static void high_water_mark_is_the_deepest_use(void)
{
    os_task_t *task = spawn(LOW, dig, NULL);

    CHECK(info_of(task).stack_size >= CONFIG_TASK_STACK);
    CHECK(info_of(task).stack_used < DEPTH);
    settle();
    CHECK(info_of(task).stack_used >= DEPTH);
    CHECK_TIMELY(info_of(task).stack_used < DEPTH + 64); /* an interrupt would add its frame */
    join(task);
}

void test_resources(void)
{
    RUN(ten_thousand_tasks_leak_nothing);
    RUN(a_thousand_tasks_are_alive_at_once);
    RUN(out_of_memory_is_an_error);
    RUN(place_of_a_joined_task_serves_the_next);
    RUN(cpu_time_counts_running_only);
    RUN(high_water_mark_is_the_deepest_use);
}
