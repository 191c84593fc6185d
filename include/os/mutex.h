/*
 * Mutexes with priority inheritance: an owner runs at the priority of the most urgent task that
 * waits for it, directly or through other owners.
 */
#ifndef OS_MUTEX_H
#define OS_MUTEX_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef struct os_mutex {
    struct os_task_queue waiters;
    os_task_t *owner;
    struct os_mutex *next_held; /* by the same owner */
    uint16_t relocks;
    uint16_t flags;
} os_mutex_t;

enum { OS_MUTEX_RECURSIVE = 1 << 0 }; /* its owner may lock it again, and unlocks it as often */

/* For a static mutex, in place of os_mutex_init(). */
#define OS_MUTEX_INITIALIZER(flags)    \
    {                                  \
        {NULL}, NULL, NULL, 0, (flags) \
    }

/* Any context; constant time. */
int os_mutex_init(os_mutex_t *mutex, unsigned flags);

/*
 * Takes it from its owner, if any, and wakes its waiters with OS_EDESTROYED. Tasks only; linear in
 * the waiters, one at a time.
 */
int os_mutex_destroy(os_mutex_t *mutex);

/*
 * OS_EDEADLOCK if the caller holds it, or if waiting would close a cycle. On OS_EOWNERDEAD the
 * caller does hold it, but what it guards may be half changed. Tasks only; may block; linear in
 * the chain of owners when it has to wait.
 */
int os_mutex_lock(os_mutex_t *mutex, os_time_t timeout);

/*
 * Hands it to the most urgent waiter. OS_EPERM if the caller does not hold it. Tasks only; linear
 * in the mutexes that the caller holds.
 */
int os_mutex_unlock(os_mutex_t *mutex);

OS_END_DECLS

#endif
