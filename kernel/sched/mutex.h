/* What the rest of the scheduler needs from mutexes. All of this is under its lock. */
#ifndef KERNEL_SCHED_MUTEX_H
#define KERNEL_SCHED_MUTEX_H

#include <os/mutex.h>

#include "kernel/sched/wait.h"

/* Owners that are no task. They keep the quick way to lock down to one test, for NULL. */
#define OWNER_ENDED ((os_task_t *)1) /* free, but whoever locks it next is told */
#define OWNER_DESTROYED ((os_task_t *)2)

static inline bool mutex_is_held(const os_mutex_t *mutex)
{
    return (uintptr_t)mutex->owner > (uintptr_t)OWNER_DESTROYED;
}

/* The owner of the mutex that the task waits for, or NULL. */
static inline os_task_t *mutex_blocker_of(const os_task_t *task)
{
    if (task->waits_for != WAIT_MUTEX)
        return NULL;

    const os_mutex_t *mutex = container_of(task->queue, os_mutex_t, waiters);

    return mutex_is_held(mutex) ? mutex->owner : NULL;
}

/* Lets go of a mutex that the caller holds, however often it has locked it. */
void mutex_release(os_mutex_t *mutex);

/* Passes on every mutex of a task that is ending. */
void mutex_abandon_all(os_task_t *task);

/* Brings the priority of a task, which may be NULL, and of the owners it waits on, up to date. */
void priority_update(os_task_t *task);

#endif
