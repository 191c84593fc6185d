/* Counting semaphores. A token goes straight to the most urgent waiter. */
#ifndef OS_SEM_H
#define OS_SEM_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef struct {
    unsigned count, limit;
    unsigned quick_limit; /* `limit`, or 0 from when a task waits until a give finds none */
    struct os_task_queue waiters;
} os_sem_t;

#define OS_SEM_NO_LIMIT (~0U)

/* For a static semaphore, in place of os_sem_init(). */
#define OS_SEM_INITIALIZER(count, limit) \
    {                                    \
        (count), (limit), (limit),       \
        {                                \
            NULL                         \
        }                                \
    }

/* `limit` is the most tokens that it can hold: 1 makes it binary. Any context; constant time. */
int os_sem_init(os_sem_t *sem, unsigned count, unsigned limit);

/* Wakes its waiters with OS_EDESTROYED. Any context; linear in them, one at a time. */
int os_sem_destroy(os_sem_t *sem);

/* Takes a token. May block; constant time. */
int os_sem_take(os_sem_t *sem, os_time_t timeout);

/* Adds a token, or gives OS_EOVERFLOW at the limit. Any context; constant time. */
int os_sem_give(os_sem_t *sem);

/* The tokens that it holds; 0 for NULL. Any context; constant time. */
unsigned os_sem_count(const os_sem_t *sem);

OS_END_DECLS

#endif
