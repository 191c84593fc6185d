/* Condition variables. */
#include <os/cond.h>

#include "kernel/sched/mutex.h"

int os_cond_init(os_cond_t *cond)
{
    if (!cond)
        return OS_EINVAL;
    *cond = (os_cond_t)OS_COND_INITIALIZER;
    return OS_OK;
}

static bool is_valid(const os_cond_t *cond)
{
    return cond && !cond->destroyed;
}

int os_cond_destroy(os_cond_t *cond)
{
    const irq_state_t irq = sched_enter();

    if (!is_valid(cond))
        return sched_leave(irq, OS_EINVAL);
    cond->destroyed = true;
    wait_abort_all(&cond->waiters, OS_EDESTROYED, irq);
    return sched_preempt(irq);
}

static int refusal_of(const os_cond_t *cond, const os_mutex_t *mutex, os_time_t timeout,
                      irq_state_t irq)
{
    if (!is_valid(cond) || !mutex || mutex->owner == OWNER_DESTROYED)
        return OS_EINVAL;
    if (cpu_in_interrupt())
        return OS_ECONTEXT;
    return mutex->owner == current_task() ? wait_refusal(timeout, irq) : OS_EPERM;
}

int os_cond_wait(os_cond_t *cond, os_mutex_t *mutex, os_time_t timeout)
{
    const irq_state_t irq = sched_enter();
    const int refusal = refusal_of(cond, mutex, timeout, irq);

    if (refusal)
        return sched_leave(irq, refusal);

    const uint16_t relocks = mutex->relocks;

    /* Under one hold of the lock, so no signal can fall between the two. */
    mutex_release(mutex);
    wait_begin(&cond->waiters, timeout, WAIT_COND);

    const int waited = sched_switch(irq);
    const int locked = os_mutex_lock(mutex, OS_FOREVER);

    if (locked == OS_OK || locked == OS_EOWNERDEAD)
        mutex->relocks = relocks;
    return locked ? locked : waited;
}

int os_cond_signal(os_cond_t *cond)
{
    const irq_state_t irq = sched_enter();

    if (!is_valid(cond))
        return sched_leave(irq, OS_EINVAL);
    if (cond->waiters.first)
        wait_end(cond->waiters.first);
    return sched_preempt(irq);
}

int os_cond_broadcast(os_cond_t *cond)
{
    const irq_state_t irq = sched_enter();

    if (!is_valid(cond))
        return sched_leave(irq, OS_EINVAL);
    wait_abort_all(&cond->waiters, OS_OK, irq);
    return sched_preempt(irq);
}
