/* Condition variables: waiting, with a mutex let go, until what it guards has changed. */
#ifndef OS_COND_H
#define OS_COND_H

#include <os/mutex.h>

OS_BEGIN_DECLS

typedef struct {
    struct os_task_queue waiters;
    bool destroyed;
} os_cond_t;

/* For a static condition variable, in place of os_cond_init(). */
#define OS_COND_INITIALIZER \
    {                       \
        {NULL}, false       \
    }

/* Any context; constant time. */
int os_cond_init(os_cond_t *cond);

/* Wakes its waiters with OS_EDESTROYED. Any context; linear in them, one at a time. */
int os_cond_destroy(os_cond_t *cond);

/*
 * Unlocks the mutex and starts to wait, as one step; OS_EPERM if the caller does not hold it. Locks
 * it again, as deeply as before, however the wait ends. Should that lock give an error, so does
 * this, and it means what it does for os_mutex_lock(). Test the condition again afterwards: another
 * task may have had the mutex in between. Tasks only; may block; bounded as the mutex's calls.
 */
int os_cond_wait(os_cond_t *cond, os_mutex_t *mutex, os_time_t timeout);

/* Wakes the most urgent waiter, if there is one. Any context; constant time. */
int os_cond_signal(os_cond_t *cond);

/* Wakes every waiter. Any context; linear in them, one at a time. */
int os_cond_broadcast(os_cond_t *cond);

OS_END_DECLS

#endif
