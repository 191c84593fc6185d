/* Joins the pending time-outs to the hardware timer, which is set for the next one: there is no
 * tick. */
#include "kernel/sched/timeout.h"

#include "kernel/sched/clock.h"
#include "kernel/sched/deadlines.h"
#include "kernel/sched/sched.h"

/* An interrupt does no more than this. If work is left the timer fires again, after any device. */
enum { STEPS_PER_INTERRUPT = 2 };

static struct deadlines pending;

/* What the hardware is set for. Cancelling leaves it, as one idle interrupt costs less than a
 * reset. */
static os_time_t armed;

void timeout_init(void)
{
    deadlines_init(&pending);
    armed = OS_FOREVER;
}

static NOINLINE void arm(os_time_t deadline)
{
    armed = deadline;
    if (deadline == OS_FOREVER)
        arch_timer_stop();
    else
        arch_timer_set(clock_to_ticks(deadline));
}

void timeout_add(struct os_timeout *timeout, os_time_t deadline)
{
    timeout->deadline = deadline;
    deadlines_add(&pending, timeout);
    if (deadline < armed)
        arm(deadline);
}

void timeout_cancel(struct os_timeout *timeout)
{
    if (timeout_is_pending(timeout))
        deadlines_remove(&pending, timeout);
}

void timeout_before_idle(void)
{
    const os_time_t next = deadlines_next(&pending);

    if (next != armed)
        arm(next);
}

void timeout_interrupt(void)
{
    const irq_state_t irq = sched_enter();
    const os_time_t now = os_time_now();
    os_time_t next = deadlines_next(&pending);

    for (int step = 0; step < STEPS_PER_INTERRUPT && next <= now; step++) {
        struct os_timeout *due = deadlines_step(&pending);

        if (due)
            due->expire(due);
        next = deadlines_next(&pending);
        if (due)
            break;
    }
    if (next > now)
        arm(next);
    sched_leave(irq, OS_OK);
}
