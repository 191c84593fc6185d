/*
 * Tasks in order of priority, first come first among equals. The ready tasks are one such queue,
 * and so are the waiters of every object.
 *
 *     first -> [9] -lower-> [5] -lower-> [2]      Each priority in use is a ring, and the first
 *               |            |                    task of a ring points at the next ring down.
 *              [9]          [5]
 *                            |                    Work at the front takes constant time. Anything
 *                           [5]                   else passes at most 32 rings, however many tasks.
 */
#ifndef KERNEL_SCHED_TASK_QUEUE_H
#define KERNEL_SCHED_TASK_QUEUE_H

#include <os/task.h>

#include "lib/compiler.h"

/* The pointer to the first ring that is not more urgent than `priority`. */
SHARED_INLINE os_task_t **task_queue_ring(struct os_task_queue *queue, int priority)
{
    os_task_t **ring = &queue->first;

    while (*ring && (*ring)->priority > priority)
        ring = &(*ring)->lower;
    return ring;
}

/* Adds a task behind its equals, and gives the pointer to their ring. */
SHARED_INLINE os_task_t **task_queue_add(struct os_task_queue *queue, os_task_t *task)
{
    os_task_t **ring = task_queue_ring(queue, task->priority);
    os_task_t *first = *ring;

    if (first && first->priority == task->priority) {
        task->next = first;
        task->prev = first->prev;
        first->prev->next = task;
        first->prev = task;
    } else {
        task->next = task->prev = task;
        task->lower = first;
        *ring = task;
    }
    return ring;
}

/* Makes another of its tasks the first of a ring. */
static ALWAYS_INLINE void task_ring_turn_to(os_task_t **ring, os_task_t *task)
{
    task->lower = (*ring)->lower;
    *ring = task;
}

SHARED_INLINE void task_ring_remove(os_task_t **ring, os_task_t *task)
{
    os_task_t *next = task->next;

    if (next == task) {
        *ring = task->lower;
        return;
    }
    next->prev = task->prev;
    task->prev->next = next;
    if (*ring == task)
        task_ring_turn_to(ring, next);
}

SHARED_INLINE void task_queue_remove(struct os_task_queue *queue, os_task_t *task)
{
    if (likely(queue->first == task))
        task_ring_remove(&queue->first, task);
    else
        task_ring_remove(task_queue_ring(queue, task->priority), task);
}

#endif
