/* Counting semaphores. One that was destroyed, or is all zero, has a limit of 0. */
#include <os/sem.h>

#include "kernel/sched/wait.h"

int os_sem_init(os_sem_t *sem, unsigned count, unsigned limit)
{
    if (!sem || limit == 0 || count > limit)
        return OS_EINVAL;
    *sem = (os_sem_t)OS_SEM_INITIALIZER(count, limit);
    return OS_OK;
}

int os_sem_destroy(os_sem_t *sem)
{
    const irq_state_t irq = sched_enter();

    if (!sem || sem->limit == 0)
        return sched_leave(irq, OS_EINVAL);
    sem->count = sem->limit = sem->quick_limit = 0;
    wait_abort_all(&sem->waiters, OS_EDESTROYED, irq);
    return sched_preempt(irq);
}

int os_sem_take(os_sem_t *sem, os_time_t timeout)
{
    if (unlikely(!sem))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    if (likely(sem->count > 0)) {
        sem->count--;
        return sched_leave(irq, OS_OK);
    }
    if (unlikely(sem->limit == 0))
        return sched_leave(irq, OS_EINVAL);
    sem->quick_limit = 0;
    return wait_on(&sem->waiters, timeout, WAIT_SEM, irq);
}

static NOINLINE int give_slowly(os_sem_t *sem, irq_state_t irq)
{
    if (sem->count >= sem->limit)
        return sched_leave(irq, sem->limit ? OS_EOVERFLOW : OS_EINVAL);
    sem->quick_limit = sem->limit;
    sem->count++;
    return sched_leave(irq, OS_OK);
}

int os_sem_give(os_sem_t *sem)
{
    if (unlikely(!sem))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    if (unlikely(sem->count >= sem->quick_limit)) {
        os_task_t *waiter = sem->waiters.first;

        return waiter ? wait_end_and_preempt(waiter, irq) : give_slowly(sem, irq);
    }
    sem->count++;
    return sched_leave(irq, OS_OK);
}

unsigned os_sem_count(const os_sem_t *sem)
{
    return sem ? __atomic_load_n(&sem->count, __ATOMIC_RELAXED) : 0;
}
