/*
 * Mutexes. Each task keeps a list of those it holds, newest first, which is all that inheritance
 * needs (see priority.c), and lets them be passed on if it ends.
 */
#include "kernel/sched/mutex.h"

int os_mutex_init(os_mutex_t *mutex, unsigned flags)
{
    if (!mutex || flags & ~(unsigned)OS_MUTEX_RECURSIVE)
        return OS_EINVAL;
    *mutex = (os_mutex_t)OS_MUTEX_INITIALIZER((uint16_t)flags);
    return OS_OK;
}

static ALWAYS_INLINE void give_to(os_mutex_t *mutex, os_task_t *task)
{
    mutex->owner = task;
    mutex->next_held = task->held;
    task->held = mutex;
}

static ALWAYS_INLINE void take_from_owner(os_mutex_t *mutex)
{
    os_mutex_t **link = &mutex->owner->held;

    while (unlikely(*link != mutex))
        link = &(*link)->next_held;
    *link = mutex->next_held;
    mutex->owner = NULL;
}

/* The new owner was the most urgent waiter, so it inherits nothing from the others. */
static void hand_over(os_mutex_t *mutex, int result)
{
    os_task_t *waiter = mutex->waiters.first;

    give_to(mutex, waiter);
    waiter->result = result;
    wait_end(waiter);
}

static int lock_again(os_mutex_t *mutex)
{
    if (!(mutex->flags & OS_MUTEX_RECURSIVE))
        return OS_EDEADLOCK;
    if (mutex->relocks == UINT16_MAX)
        return OS_EOVERFLOW;
    mutex->relocks++;
    return OS_OK;
}

static int wait_for_owner(os_mutex_t *mutex, os_time_t timeout, irq_state_t irq)
{
    const int refusal = wait_refusal(timeout, irq);

    if (refusal)
        return sched_leave(irq, refusal);
    if (wait_would_deadlock(mutex->owner))
        return sched_leave(irq, OS_EDEADLOCK);
    wait_begin(&mutex->waiters, timeout, WAIT_MUTEX);
    priority_update(mutex->owner);
    return sched_switch(irq);
}

static NOINLINE int lock_slowly(os_mutex_t *mutex, os_time_t timeout, irq_state_t irq)
{
    const os_task_t *owner = mutex->owner;

    if (cpu_in_interrupt())
        return sched_leave(irq, OS_ECONTEXT);
    if (owner == current_task())
        return sched_leave(irq, lock_again(mutex));
    if (mutex_is_held(mutex))
        return wait_for_owner(mutex, timeout, irq);
    if (owner == OWNER_DESTROYED)
        return sched_leave(irq, OS_EINVAL);
    give_to(mutex, current_task());
    return sched_leave(irq, owner == OWNER_ENDED ? OS_EOWNERDEAD : OS_OK);
}

int os_mutex_lock(os_mutex_t *mutex, os_time_t timeout)
{
    if (unlikely(!mutex))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    if (unlikely(mutex->owner || !arch_irq_were_on(irq)))
        return lock_slowly(mutex, timeout, irq);
    give_to(mutex, current_task());
    return sched_leave(irq, OS_OK);
}

void mutex_release(os_mutex_t *mutex)
{
    take_from_owner(mutex);
    mutex->relocks = 0;
    if (mutex->waiters.first) {
        hand_over(mutex, OS_OK);
        priority_update(current_task());
    }
}

static NOINLINE int unlock_slowly(os_mutex_t *mutex, irq_state_t irq)
{
    if (cpu_in_interrupt())
        return sched_leave(irq, OS_ECONTEXT);
    if (mutex->owner != current_task())
        return sched_leave(irq, mutex->owner == OWNER_DESTROYED ? OS_EINVAL : OS_EPERM);
    if (mutex->relocks > 0) {
        mutex->relocks--;
        return sched_leave(irq, OS_OK);
    }
    mutex_release(mutex);
    return sched_preempt(irq);
}

int os_mutex_unlock(os_mutex_t *mutex)
{
    if (unlikely(!mutex))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();
    os_task_t *task = current_task();

    if (unlikely(task->held != mutex || mutex->waiters.first || mutex->relocks ||
                 !arch_irq_were_on(irq)))
        return unlock_slowly(mutex, irq);
    task->held = mutex->next_held;
    mutex->owner = NULL;
    return sched_leave(irq, OS_OK);
}

void mutex_abandon_all(os_task_t *task)
{
    while (task->held) {
        os_mutex_t *mutex = task->held;

        take_from_owner(mutex);
        mutex->relocks = 0;
        if (mutex->waiters.first)
            hand_over(mutex, OS_EOWNERDEAD);
        else
            mutex->owner = OWNER_ENDED;
    }
}

int os_mutex_destroy(os_mutex_t *mutex)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;

    const irq_state_t irq = sched_enter();

    if (!mutex || mutex->owner == OWNER_DESTROYED)
        return sched_leave(irq, OS_EINVAL);
    if (mutex_is_held(mutex)) {
        os_task_t *owner = mutex->owner;

        take_from_owner(mutex);
        priority_update(owner);
    }
    mutex->owner = OWNER_DESTROYED;
    wait_abort_all(&mutex->waiters, OS_EDESTROYED, irq);
    return sched_preempt(irq);
}
