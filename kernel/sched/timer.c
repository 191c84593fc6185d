/* Timers: a time-out that calls the application. */
#include <os/timer.h>

#include "kernel/sched/clock.h"
#include "kernel/sched/sched.h"
#include "kernel/sched/timeout.h"

/* A periodic timer whose callback is running, unless that has stopped it and perhaps freed it. */
static os_timer_t *to_repeat;

/*
 * A period shorter than its own handling would leave no time for any task. So a timer that has
 * fallen behind pauses for as long as its callback took, plus enough to leave the interrupt,
 * even where each read of the clock and each new deadline is a trip through the firmware.
 * The pauses follow one another, or several such timers would each fill the others'.
 */
static os_time_t end_of_pause(os_time_t called_at, os_time_t now)
{
    static os_time_t last_end;
    const os_time_t margin = MAX(OS_US(10), 2 * os_time_resolution());

    last_end = MAX(last_end, now) + (now - called_at) + margin;
    return last_end;
}

static void repeat(os_timer_t *timer, os_time_t called_at)
{
    const os_time_t now = os_time_now();

    timer->due = time_add(timer->due, timer->period);
    timeout_add(&timer->timeout, timer->due > now ? timer->due : end_of_pause(called_at, now));
}

static void timer_expired(struct os_timeout *timeout)
{
    os_timer_t *timer = container_of(timeout, os_timer_t, timeout);
    const os_time_t called_at = os_time_now();
    void (*callback)(void *) = timer->callback;
    void *arg = timer->arg;

    to_repeat = timer->period ? timer : NULL;
    sched_leave(IRQ_STATE_MASKED, OS_OK);
    callback(arg);
    (void)sched_enter();
    if (to_repeat)
        repeat(to_repeat, called_at);
    to_repeat = NULL;
}

int os_timer_init(os_timer_t *timer, void (*callback)(void *arg), void *arg)
{
    if (!timer || !callback)
        return OS_EINVAL;
    *timer = (os_timer_t){.timeout.expire = timer_expired, .callback = callback, .arg = arg};
    return OS_OK;
}

static bool is_valid(const os_timer_t *timer)
{
    return timer && timer->timeout.expire == timer_expired;
}

static void stop(os_timer_t *timer)
{
    timeout_cancel(&timer->timeout);
    if (to_repeat == timer)
        to_repeat = NULL;
}

int os_timer_start_at(os_timer_t *timer, os_time_t deadline, os_time_t period)
{
    if (!is_valid(timer) || period < 0)
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    stop(timer);
    timer->due = MAX(deadline, 0);
    timer->period = period;
    timeout_add(&timer->timeout, timer->due);
    return sched_leave(irq, OS_OK);
}

int os_timer_start(os_timer_t *timer, os_time_t delay, os_time_t period)
{
    return os_timer_start_at(timer, clock_deadline(MAX(delay, 0)), period);
}

int os_timer_stop(os_timer_t *timer)
{
    if (!is_valid(timer))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    stop(timer);
    return sched_leave(irq, OS_OK);
}

bool os_timer_is_running(const os_timer_t *timer)
{
    const irq_state_t irq = sched_enter();

    return sched_leave(irq, is_valid(timer) &&
                                (timeout_is_pending(&timer->timeout) || to_repeat == timer));
}
