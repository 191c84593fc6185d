/*
 * Message queues: first in, first out, copying messages of one size. A message is copied with
 * interrupts masked, so send a pointer to a large one.
 */
#ifndef OS_QUEUE_H
#define OS_QUEUE_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef struct os_queue {
    struct os_task_queue waiters; /* receivers while it is empty, senders while it is full */
    size_t count, capacity, message_size;
    char *start, *end, *oldest, *vacant;
    bool allocated;
} os_queue_t;

/*
 * Starts a queue for as many messages as fit in the storage; OS_EINVAL if none does. Any context;
 * constant time.
 */
int os_queue_init(os_queue_t *queue, size_t message_size, void *storage, size_t storage_size);

/* The same, with the queue and its storage from the block layer. */
int os_queue_create(os_queue_t **queue, size_t message_size, size_t capacity);

/*
 * Drops its messages, wakes its waiters with OS_EDESTROYED, and frees it if it was created. Any
 * context; linear in the waiters, one at a time.
 */
int os_queue_destroy(os_queue_t *queue);

/* Waits while it is full. May block; linear in the size of a message. */
int os_queue_send(os_queue_t *queue, const void *message, os_time_t timeout);

/* Waits while it is empty. May block; linear in the size of a message. */
int os_queue_receive(os_queue_t *queue, void *message, os_time_t timeout);

/* The messages in it; 0 for NULL. Any context; constant time. */
size_t os_queue_count(const os_queue_t *queue);

OS_END_DECLS

#endif
