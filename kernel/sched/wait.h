/*
 * Waiting and waking, for every kind of object. All of this is under the scheduler's lock.
 *
 * Whoever ends a wait does all of it: takes the task off the queue, cancels its time-out, and hands
 * over the token or message. So a wake-up and a time-out cannot both win, and the woken task never
 * looks at the object again.
 */
#ifndef KERNEL_SCHED_WAIT_H
#define KERNEL_SCHED_WAIT_H

#include "kernel/sched/sched.h"
#include "kernel/sched/timeout.h"

enum wait_kind {
    WAIT_NONE,
    WAIT_SLEEP,
    WAIT_JOIN,
    WAIT_SEM,
    WAIT_MUTEX,
    WAIT_POOL,
    WAIT_COND,
    WAIT_QUEUE,
    WAIT_EVENT,
    WAIT_WORK,
    WAIT_PROCESS,
};

/* OS_OK if the caller can wait now, or why not. */
static ALWAYS_INLINE int wait_refusal(os_time_t timeout, irq_state_t irq)
{
    if (unlikely(timeout <= OS_NO_WAIT))
        return OS_ETIMEDOUT;
    return likely(sched_can_block(irq)) ? OS_OK : OS_ECONTEXT;
}

/* Puts the caller on the queue. It goes on running until it calls sched_switch(). */
void wait_begin(struct os_task_queue *queue, os_time_t timeout, enum wait_kind kind);

/* All three steps: waits, releases the lock, and gives the result. */
int wait_on(struct os_task_queue *queue, os_time_t timeout, enum wait_kind kind, irq_state_t irq);

/* The same, leaving `data` for the waker in wait_data. In a handler that is not ours to touch. */
static inline int wait_with(void *data, struct os_task_queue *queue, os_time_t timeout,
                            enum wait_kind kind, irq_state_t irq)
{
    if (arch_irq_were_on(irq))
        current_task()->wait_data = data;
    return wait_on(queue, timeout, kind, irq);
}

/* Has a waiting task wait on another queue. */
void wait_move(os_task_t *task, struct os_task_queue *queue);

/* Ends a wait. It gives OS_OK, unless the waker stores another result in the task. */
void wait_end(os_task_t *task);

/* wait_end() and then sched_preempt(), which is how most operations finish. */
int wait_end_and_preempt(os_task_t *task, irq_state_t irq);

/* Ends a wait that did not get what it was for. */
void wait_abort(os_task_t *task, int result);

/*
 * Waking many takes two rounds, with the scheduler locked: all leave the object for a batch, and
 * only then wake. Or another CPU could run the first, which may free the object or wait on it
 * again.
 */
void wait_end_later(os_task_t *task, int result, struct os_task_queue *batch);
void wait_end_batch(struct os_task_queue *batch, irq_state_t irq);

/*
 * Aborts every wait on the queue, letting interrupts in between but no other task, so that the
 * time with interrupts masked does not grow with the waiters. Keeps the lock.
 */
void wait_abort_all(struct os_task_queue *queue, int result, irq_state_t irq);

/* Whether the caller, by waiting for `task`, would end up waiting for itself. */
bool wait_would_deadlock(const os_task_t *task);

/* Sets up the part of a new task that waits. */
void wait_init(os_task_t *task);

#endif
