/* Event flags: 32 bits, of which a task can wait for any or all of a set. */
#ifndef OS_EVENT_H
#define OS_EVENT_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef struct {
    struct os_task_queue waiters[2];
    uint32_t flags;
    uint8_t checked; /* which of `waiters` has been compared with `flags` */
    bool destroyed;
    uint8_t checkers; /* calls that are going through `waiters` */
} os_event_t;

/* For static flags, all clear, in place of os_event_init(). */
#define OS_EVENT_INITIALIZER             \
    {                                    \
        {{NULL}, {NULL}}, 0, 0, false, 0 \
    }

/* Options of os_event_wait(). */
enum {
    OS_EVENT_ANY = 0,
    OS_EVENT_ALL = 1 << 0,
    OS_EVENT_CONSUME = 1 << 1, /* clear the flags that ended the wait, before other waiters look */
};

/* All flags start clear. Any context; constant time. */
int os_event_init(os_event_t *event);

/* Wakes its waiters with OS_EDESTROYED. Any context; linear in them, one at a time. */
int os_event_destroy(os_event_t *event);

/*
 * Sets flags and wakes each waiter that is satisfied, the most urgent first. Any context; linear in
 * the waiters, one at a time. Any of these calls that interrupts it first finishes its work.
 */
int os_event_set(os_event_t *event, uint32_t flags);

/* Any context; constant time. */
int os_event_clear(os_event_t *event, uint32_t flags);

/* The flags that are set; 0 for NULL. Any context; constant time. */
uint32_t os_event_get(const os_event_t *event);

/*
 * Waits for any or all of `wanted`, which is not 0. Stores those of them that were set in `got`,
 * unless it is NULL; after a failure that is 0. May block; constant time.
 */
int os_event_wait(os_event_t *event, uint32_t wanted, unsigned options, uint32_t *got,
                  os_time_t timeout);

OS_END_DECLS

#endif
