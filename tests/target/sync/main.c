/* The objects that tasks wait on, and the ways to keep others out. */
#include "suite.h"

enum { SWEEP_REACH = 80, MOST_STEPS = 1 << 20 };

void dawdle(unsigned steps)
{
    while (steps--)
        __asm__ volatile("");
}

static bool play(bool (*round)(unsigned), unsigned steps)
{
    CHECK_OK(os_sleep(1)); /* so that each round starts at the same point of a clock tick */
    return round(steps);
}

static void sweep_closely(bool (*round)(unsigned steps))
{
    unsigned early = 0, late = 1024;

    CHECK(play(round, early));
    for (; play(round, late); late *= 2)
        CHECK(late < MOST_STEPS);
    while (late - early > 1) {
        const unsigned middle = (early + late) / 2;

        *(play(round, middle) ? &early : &late) = middle;
    }
    CHECK(late > 2 * SWEEP_REACH);
    for (unsigned steps = late - 2 * SWEEP_REACH; steps < late + SWEEP_REACH; steps++)
        play(round, steps);
}

void sweep(bool (*round)(unsigned steps))
{
    if (VIRTUAL_TIME) {
        sweep_closely(round);
        return;
    }
    /* No two rounds are alike in the host's time, so there is no meeting point to find. */
    for (unsigned steps = 0; steps < MOST_STEPS / 4; steps += 256 + steps / 4)
        play(round, steps);
}

os_task_t *start(int priority, int (*entry)(void *), const void *arg)
{
    os_task_t *task = spawn(priority, entry, arg);

    settle();
    return task;
}

void kill_and_join(os_task_t *task)
{
    CHECK_OK(os_task_kill(task));
    CHECK_EQUAL(os_task_join(task, NULL, OS_NO_WAIT), OS_EKILLED);
}

int main(void)
{
    test_irq();
    test_critical();
    test_sem();
    test_mutex();
    test_inheritance();
    test_cond();
    test_queue();
    test_event();
    test_work();
    test_waiting();
    return 0;
}
