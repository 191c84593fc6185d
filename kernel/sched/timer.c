/* Timers: a time-out that calls the application. */
#include <os/timer.h>

#include "kernel/sched/clock.h"
#include "kernel/sched/sched.h"
#include "kernel/sched/timeout.h"

/* The callback that each CPU is in. It may stop its timer, and then free it. */
static struct call {
    os_timer_t *timer;
    bool repeats;
} calls[CONFIG_CPUS];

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

    struct call *call = &calls[cpu_number(arch_cpu())];

    *call = (struct call){timer, timer->period != 0};
    sched_leave(IRQ_STATE_MASKED, OS_OK);
    callback(arg);
    (void)sched_enter();
    if (call->repeats)
        repeat(timer, called_at);
    *call = (struct call){0};
}

static struct call *call_of(const os_timer_t *timer)
{
    for (struct call *call = calls; call < calls + CONFIG_CPUS; call++) {
        if (call->timer == timer)
            return call;
    }
    return NULL;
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
    for (struct call *call = calls; call < calls + CONFIG_CPUS; call++) {
        if (call->timer == timer)
            call->repeats = false;
    }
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
    /* The callback may start it again. With interrupts masked we might hold what it waits for. */
    while (CONFIG_CPUS > 1 && arch_irq_were_on(irq) && call_of(timer)) {
        lock_breathe(&sched_lock, irq);
        stop(timer);
    }
    return sched_leave(irq, OS_OK);
}

bool os_timer_is_running(const os_timer_t *timer)
{
    const irq_state_t irq = sched_enter();
    const struct call *call = is_valid(timer) ? call_of(timer) : NULL;

    return sched_leave(irq, is_valid(timer) &&
                                (timeout_is_pending(&timer->timeout) || (call && call->repeats)));
}
