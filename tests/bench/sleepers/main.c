/*
 * Tasks sleep until deadlines that lie APART from each other, and really wake. First they preempt a
 * busy task; then they wake an idle CPU; then they are less urgent than a busy task, which so sees
 * how long the timer alone holds it up.
 */
#include <os/console.h>
#include <os/sem.h>
#include <os/task.h>

#include "../instret.h"

#ifndef SLEEPERS
#define SLEEPERS 10
#endif
#ifndef APART
#define APART 100 /* nanoseconds */
#endif

enum { BELOW = 1, MAIN = 6, ABOVE = 7, PRIORITIES = 5, STACK_BYTES = 512 * sizeof(void *) };

/* Coprime with SLEEPERS, so that the deadlines are a shuffle of the order of falling asleep. */
enum { STRIDE = 387 };

#define MARGIN OS_US(10)
#define TIME_TO_FALL_ASLEEP OS_US(2000 + 6 * SLEEPERS)
#define TIME_TO_WAKE OS_US(100 + 20 * SLEEPERS)

static struct sleeper {
    os_task_t task;
    char stack[STACK_BYTES];
} sleepers[SLEEPERS];

static os_sem_t never_given;
static os_time_t first_deadline;
static volatile unsigned asleep, woken;

/* Half of them sleep, and half wait in vain on one semaphore. */
static int sleep_when_resumed(void *arg)
{
    const unsigned index = (unsigned)((struct sleeper *)arg - sleepers);

    for (;;) {
        const os_time_t deadline = first_deadline + (os_time_t)APART * (index * STRIDE % SLEEPERS);

        asleep += os_time_now() < first_deadline;
        if (index % 2)
            os_sleep_until(deadline);
        else
            os_sem_take(&never_given, deadline - os_time_now());
        woken += os_time_now() >= deadline;
        os_task_suspend(os_task_self());
    }
    return 0;
}

/* Returns a time by which all of them will have woken. */
static os_time_t put_to_sleep(int lowest_priority)
{
    asleep = woken = 0;
    first_deadline = os_time_now() + TIME_TO_FALL_ASLEEP;
    for (int index = 0; index < SLEEPERS; index++) {
        os_task_set_priority(&sleepers[index].task, lowest_priority + index % PRIORITIES);
        os_task_resume(&sleepers[index].task);
    }
    while (asleep < SLEEPERS && os_time_now() < first_deadline)
        os_sleep(OS_US(20));
    return first_deadline + (os_time_t)APART * SLEEPERS + TIME_TO_WAKE;
}

/* Spins, and returns the most instructions by which one turn of the loop was longer than another.
 */
static unsigned long longest_stall_until(os_time_t end)
{
    unsigned long shortest = ~0UL, longest = 0, before = instret();

    for (unsigned turn = 0; os_time_now() < end; turn++) {
        const unsigned long now = instret(), length = now - before;

        before = now;
        longest = length > longest ? length : longest;
        shortest = turn > 0 && length < shortest ? length : shortest;
    }
    return longest - shortest;
}

static bool all_slept_and_woke(void)
{
    if (asleep != SLEEPERS || woken != SLEEPERS)
        os_printf("of %d tasks, %u fell asleep in time and %u woke\n", SLEEPERS, asleep, woken);
    return asleep == SLEEPERS && woken == SLEEPERS;
}

static bool create_sleepers(void)
{
    for (struct sleeper *sleeper = sleepers; sleeper < sleepers + SLEEPERS; sleeper++) {
        const os_task_config_t config = {
            .entry = sleep_when_resumed, .arg = sleeper, .flags = OS_TASK_SUSPENDED};

        if (os_task_init(&sleeper->task, sleeper->stack, STACK_BYTES, &config) != OS_OK)
            return false;
    }
    return true;
}

int main(void)
{
    instret_start();
    os_sem_init(&never_given, 0, 1);
    os_task_set_priority(os_task_self(), MAIN);
    if (!create_sleepers())
        return 1;

    longest_stall_until(put_to_sleep(ABOVE));
    if (!all_slept_and_woke())
        return 1;

    os_sleep_until(put_to_sleep(ABOVE));
    if (!all_slept_and_woke())
        return 1;

    const os_time_t end = put_to_sleep(BELOW);
    const unsigned long while_asleep = longest_stall_until(first_deadline - MARGIN);
    const unsigned long while_waking = longest_stall_until(end);

    os_sleep(TIME_TO_WAKE);
    os_printf("asleep %lu\nwaking %lu\n", while_asleep, while_waking);
    return all_slept_and_woke() ? 0 : 1;
}
