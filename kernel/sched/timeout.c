/* Joins the time-outs to the hardware timer, which is set for the next one: there is no tick. */
#include "kernel/sched/timeout.h"

#include "kernel/sched/clock.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/deadlines.h"
#include "kernel/sched/sched.h"
#include "kernel/trace.h"

/* An interrupt does no more than this. If work is left the timer fires again, after any device. */
enum { STEPS_PER_INTERRUPT = 2 };

static struct deadlines pending;

/* Most time-outs are cancelled soon, so the last one added is only sorted when it has to be. */
static struct os_timeout *newest;

/* What the hardware is set for. Cancelling leaves it, since one idle interrupt costs less. */
static os_time_t armed;
static uint64_t armed_ticks; /* the same by the clock; UINT64_MAX for never */

/* Each CPU has a timer. The last to bring the next deadline forward uses its own. */
static const struct cpu *armed_by;

static bool is_our_turn(void)
{
    return CONFIG_CPUS == 1 || armed_by == arch_cpu();
}

static uint64_t our_ticks(void)
{
    return is_our_turn() ? armed_ticks : UINT64_MAX;
}

static void set_hardware(uint64_t ticks)
{
    if (ticks == UINT64_MAX)
        arch_timer_stop();
    else
        arch_timer_set(ticks);
}

/* A busy CPU may have to be interrupted earlier, for its CPU time to be counted. */
static uint64_t while_busy(uint64_t ticks)
{
    if (!CLOCK_WORD_WRAPS)
        return ticks;

    const uint64_t latest = arch_clock() + CHARGE_WITHIN_TICKS;

    return MIN(ticks, latest);
}

static NOINLINE void arm(os_time_t deadline)
{
    if (CONFIG_CPUS > 1)
        armed_by = arch_cpu();
    armed = deadline;
    armed_ticks = deadline == OS_FOREVER ? UINT64_MAX : clock_to_ticks(deadline);
    set_hardware(while_busy(armed_ticks));
}

void timeout_init(void)
{
    deadlines_init(&pending);
    arm(OS_FOREVER);
}

static void sort_newest(void)
{
    if (newest)
        deadlines_add(&pending, newest);
    newest = NULL;
}

static os_time_t next_deadline(void)
{
    sort_newest();
    return deadlines_next(&pending);
}

static ALWAYS_INLINE void become_newest(struct os_timeout *timeout)
{
    newest = timeout;
    timeout->link.next = &timeout->link;
    if (unlikely(timeout->deadline < armed))
        arm(timeout->deadline);
}

NOINLINE void timeout_add(struct os_timeout *timeout, os_time_t deadline)
{
    sort_newest();
    timeout->deadline = deadline;
    become_newest(timeout);
}

static NOINLINE void add_after_slowly(struct os_timeout *timeout, os_time_t duration)
{
    timeout_add(timeout, clock_deadline(duration));
}

void timeout_add_after(struct os_timeout *timeout, os_time_t duration)
{
    /* Either would take a call, and so a stack frame. */
    if (newest || clock_timebase.ns_per_tick.fraction) {
        add_after_slowly(timeout, duration);
        return;
    }
    timeout->deadline = clock_deadline(duration);
    become_newest(timeout);
}

void timeout_cancel(struct os_timeout *timeout)
{
    if (timeout == newest) {
        newest = NULL;
        timeout->link.next = NULL;
    } else if (timeout_is_pending(timeout)) {
        deadlines_remove(&pending, timeout);
    }
}

void timeout_before_idle(void)
{
    const os_time_t next = next_deadline();

    if (is_our_turn() && next != armed)
        arm(next);
    if (CLOCK_WORD_WRAPS || !is_our_turn())
        set_hardware(our_ticks());
}

void timeout_after_idle(void)
{
    if (CLOCK_WORD_WRAPS)
        set_hardware(while_busy(our_ticks()));
}

void timeout_interrupt(void)
{
    TRACE(trace_irq_enter(TRACE_TIMER_IRQ));

    const irq_state_t irq = sched_enter();
    const os_time_t now = os_time_now();

    if (CLOCK_WORD_WRAPS)
        cpu_time_charge(current_task());

    os_time_t next = next_deadline();

    for (int step = 0; step < STEPS_PER_INTERRUPT && next <= now && is_our_turn(); step++) {
        struct os_timeout *due = deadlines_step(&pending);

        if (due)
            due->expire(due);
        next = next_deadline();
        if (due)
            break;
    }
    if (!is_our_turn())
        set_hardware(while_busy(UINT64_MAX));
    else if (next > now)
        arm(next);
    sched_leave(irq, OS_OK);
}
