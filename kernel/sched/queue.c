/*
 * Message queues, on a ring buffer. A waiter leaves the address of its message in wait_data, and
 * whoever wakes it does the copy. One that was destroyed, or is all zero, has a capacity of 0.
 */
#include <os/queue.h>

#include <os/block.h>

#include "kernel/sched/wait.h"

typedef uintptr_t __attribute__((may_alias)) word;

static ALWAYS_INLINE void copy_words(char *to, const char *from, const char *end, size_t at_once)
{
    do {
#pragma GCC unroll 4
        for (size_t i = 0; i < at_once; i++)
            ((word *)(void *)to)[i] = ((const word *)(const void *)from)[i];
        to += at_once * sizeof(word);
        from += at_once * sizeof(word);
    } while (from != end);
}

/* Messages are short and nearly always aligned: calling memcpy() would cost more than the copy. */
static ALWAYS_INLINE void copy(char *to, const char *from, size_t size)
{
    const char *end = from + size;

    if (unlikely(((uintptr_t)to | (uintptr_t)from | size) % sizeof(word) != 0)) {
        do {
            *to++ = *from++;
        } while (from != end);
        return;
    }
    if (size % (4 * sizeof(word)) == 0)
        copy_words(to, from, end, 4);
    else
        copy_words(to, from, end, 1);
}

/* Gives the slot at `*cursor`, and moves the cursor round the ring. */
static ALWAYS_INLINE char *advance(const os_queue_t *queue, char **cursor)
{
    char *slot = *cursor, *next = slot + queue->message_size;

    *cursor = unlikely(next == queue->end) ? queue->start : next;
    return slot;
}

static ALWAYS_INLINE void put(os_queue_t *queue, const void *message)
{
    queue->count++;
    copy(advance(queue, &queue->vacant), message, queue->message_size);
}

static ALWAYS_INLINE void get(os_queue_t *queue, void *message)
{
    queue->count--;
    copy(message, advance(queue, &queue->oldest), queue->message_size);
}

int os_queue_init(os_queue_t *queue, size_t message_size, void *storage, size_t storage_size)
{
    if (!queue || !storage || message_size == 0 || storage_size < message_size)
        return OS_EINVAL;

    const size_t capacity = storage_size / message_size;

    *queue = (os_queue_t){.capacity = capacity, .message_size = message_size};
    queue->start = queue->oldest = queue->vacant = storage;
    queue->end = queue->start + capacity * message_size;
    return OS_OK;
}

int os_queue_create(os_queue_t **queue, size_t message_size, size_t capacity)
{
    if (!queue || message_size == 0 || capacity == 0)
        return OS_EINVAL;
    if (capacity > (SIZE_MAX - sizeof(os_queue_t)) / message_size)
        return OS_ENOMEM;

    os_queue_t *created = os_block_alloc(sizeof *created + capacity * message_size);

    if (!created)
        return OS_ENOMEM;
    os_queue_init(created, message_size, created + 1, capacity * message_size);
    created->allocated = true;
    *queue = created;
    return OS_OK;
}

int os_queue_destroy(os_queue_t *queue)
{
    const irq_state_t irq = sched_enter();

    if (!queue || queue->capacity == 0)
        return sched_leave(irq, OS_EINVAL);

    const bool allocated = queue->allocated; /* else a woken task may reuse it at once */

    queue->count = queue->capacity = 0;
    wait_abort_all(&queue->waiters, OS_EDESTROYED, irq);
    if (allocated)
        os_block_free(queue);
    return sched_preempt(irq);
}

static NOINLINE int wait_for_turn(os_queue_t *queue, void *message, os_time_t timeout,
                                  irq_state_t irq)
{
    if (queue->capacity == 0)
        return sched_leave(irq, OS_EINVAL);
    return wait_with(message, &queue->waiters, timeout, WAIT_QUEUE, irq);
}

int os_queue_send(os_queue_t *queue, const void *message, os_time_t timeout)
{
    if (unlikely(!queue || !message))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();
    os_task_t *receiver = queue->waiters.first;

    if (unlikely(queue->count == queue->capacity))
        return wait_for_turn(queue, (void *)message, timeout, irq);
    if (receiver) {
        copy(receiver->wait_data, message, queue->message_size);
        return wait_end_and_preempt(receiver, irq);
    }
    put(queue, message);
    return sched_leave(irq, OS_OK);
}

int os_queue_receive(os_queue_t *queue, void *message, os_time_t timeout)
{
    if (unlikely(!queue || !message))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();
    os_task_t *sender = queue->waiters.first;

    if (unlikely(queue->count == 0))
        return wait_for_turn(queue, message, timeout, irq);
    get(queue, message);
    if (unlikely(sender)) {
        put(queue, sender->wait_data);
        return wait_end_and_preempt(sender, irq);
    }
    return sched_leave(irq, OS_OK);
}

size_t os_queue_count(const os_queue_t *queue)
{
    return queue ? __atomic_load_n(&queue->count, __ATOMIC_RELAXED) : 0;
}
