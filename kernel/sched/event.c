/*
 * Event flags. Setting some has to look at every waiter, and lets interrupts in between. So that
 * the look survives waiters leaving meanwhile, there are two queues: a waiter moves from the
 * unchecked one to the checked one, or wakes. The next os_event_set() swaps their roles.
 */
#include <os/event.h>

#include "kernel/sched/wait.h"

/* On the waiter's stack. */
struct wish {
    uint32_t wanted, got;
    unsigned options;
};

int os_event_init(os_event_t *event)
{
    if (!event)
        return OS_EINVAL;
    *event = (os_event_t)OS_EVENT_INITIALIZER;
    return OS_OK;
}

static bool grant(os_event_t *event, struct wish *wish)
{
    const uint32_t got = event->flags & wish->wanted;

    if (wish->options & OS_EVENT_ALL ? got != wish->wanted : got == 0)
        return false;
    if (wish->options & OS_EVENT_CONSUME)
        event->flags &= ~got;
    wish->got = got;
    return true;
}

static void check_waiters(os_event_t *event, irq_state_t irq)
{
    struct os_task_queue batch = {0};
    os_task_t *waiter;

    current_task()->sched_locks++;
    event->checkers++;
    while ((waiter = event->waiters[!event->checked].first)) {
        if (grant(event, waiter->wait_data))
            wait_end_later(waiter, OS_OK, &batch);
        else
            wait_move(waiter, &event->waiters[event->checked]);
        lock_breathe(&sched_lock, irq);
    }
    event->checkers--;
    wait_end_batch(&batch, irq);
    current_task()->sched_locks--;
}

/* Finishes an interrupted os_event_set(), so that its flags are seen as it left them. */
static bool settle(os_event_t *event, irq_state_t irq)
{
    if (!event)
        return false;
    while (event->waiters[!event->checked].first)
        check_waiters(event, irq);
    return !event->destroyed;
}

static int refuse(int reason, irq_state_t irq)
{
    sched_preempt(irq); /* settling may have woken somebody */
    return reason;
}

int os_event_destroy(os_event_t *event)
{
    const irq_state_t irq = sched_enter();

    if (!settle(event, irq))
        return refuse(OS_EINVAL, irq);
    event->destroyed = true;
    while (CONFIG_CPUS > 1 && arch_irq_were_on(irq) && event->checkers)
        lock_breathe(&sched_lock, irq); /* the caller may be about to free it */
    wait_abort_all(&event->waiters[event->checked], OS_EDESTROYED, irq);
    return sched_preempt(irq);
}

int os_event_set(os_event_t *event, uint32_t flags)
{
    const irq_state_t irq = sched_enter();

    if (!settle(event, irq))
        return refuse(OS_EINVAL, irq);
    event->flags |= flags;
    event->checked = !event->checked;
    check_waiters(event, irq);
    return sched_preempt(irq);
}

int os_event_clear(os_event_t *event, uint32_t flags)
{
    const irq_state_t irq = sched_enter();

    if (!settle(event, irq))
        return refuse(OS_EINVAL, irq);
    event->flags &= ~flags;
    return sched_preempt(irq);
}

uint32_t os_event_get(const os_event_t *event)
{
    return event ? __atomic_load_n(&event->flags, __ATOMIC_RELAXED) : 0;
}

static int wait_for(os_event_t *event, struct wish *wish, os_time_t timeout)
{
    const irq_state_t irq = sched_enter();

    if (!settle(event, irq))
        return refuse(OS_EINVAL, irq);
    if (grant(event, wish))
        return sched_preempt(irq);

    const int refusal = wait_refusal(timeout, irq);

    if (refusal)
        return refuse(refusal, irq);
    return wait_with(wish, &event->waiters[event->checked], timeout, WAIT_EVENT, irq);
}

int os_event_wait(os_event_t *event, uint32_t wanted, unsigned options, uint32_t *got,
                  os_time_t timeout)
{
    struct wish wish = {.wanted = wanted, .options = options};
    const bool valid = wanted && !(options & ~(unsigned)(OS_EVENT_ALL | OS_EVENT_CONSUME));
    const int result = valid ? wait_for(event, &wish, timeout) : OS_EINVAL;

    if (got)
        *got = wish.got;
    return result;
}
