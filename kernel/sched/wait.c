/* The one way to wait, and sleeping, which is waiting for nothing. */
#include "kernel/sched/wait.h"

#include "kernel/sched/clock.h"
#include "kernel/sched/mutex.h"
#include "kernel/trace.h"

/* The task that must act before this one can go on, where that is known. */
static os_task_t *blocker_of(const os_task_t *task)
{
    if (task->waits_for == WAIT_JOIN)
        return container_of(task->queue, os_task_t, joiner);
    return mutex_blocker_of(task);
}

static ALWAYS_INLINE os_task_t *enqueue(struct os_task_queue *queue, enum wait_kind kind)
{
    os_task_t *task = current_task();

    ready_remove(task);
    task_queue_add(queue, task);
    task->queue = queue;
    task->waits_for = kind;
    TRACE(trace_wait(task, blocker_of(task)));
    return task;
}

void wait_begin(struct os_task_queue *queue, os_time_t timeout, enum wait_kind kind)
{
    os_task_t *task = enqueue(queue, kind);

    if (timeout != OS_FOREVER)
        timeout_add_after(&task->timeout, timeout);
}

/* Apart, like its fellow below, so that the usual case calls nothing that returns. */
static NOINLINE int wait_with_limit(struct os_task_queue *queue, os_time_t timeout,
                                    enum wait_kind kind, irq_state_t irq)
{
    const int refusal = wait_refusal(timeout, irq);

    if (refusal)
        return sched_leave(irq, refusal);
    timeout_add_after(&enqueue(queue, kind)->timeout, timeout);
    return sched_switch(irq);
}

int wait_on(struct os_task_queue *queue, os_time_t timeout, enum wait_kind kind, irq_state_t irq)
{
    if (timeout != OS_FOREVER || unlikely(!sched_can_block(irq)))
        return wait_with_limit(queue, timeout, kind, irq);
    enqueue(queue, kind);
    return sched_switch(irq);
}

static ALWAYS_INLINE void dequeue(os_task_t *task)
{
    TRACE(trace_wake(task));
    task_queue_remove(task->queue, task);
    task->waits_for = WAIT_NONE;
    if (likely(task->state == TASK_ACTIVE))
        ready_add(task);
}

void wait_end(os_task_t *task)
{
    dequeue(task);
    if (timeout_is_pending(&task->timeout))
        timeout_cancel(&task->timeout);
}

static NOINLINE int cancel_and_preempt(os_task_t *task, irq_state_t irq)
{
    timeout_cancel(&task->timeout);
    return sched_preempt(irq);
}

int wait_end_and_preempt(os_task_t *task, irq_state_t irq)
{
    dequeue(task);
    if (timeout_is_pending(&task->timeout))
        return cancel_and_preempt(task, irq);
    return sched_preempt(irq);
}

void wait_move(os_task_t *task, struct os_task_queue *queue)
{
    task_queue_remove(task->queue, task);
    task_queue_add(queue, task);
    task->queue = queue;
}

bool wait_would_deadlock(const os_task_t *task)
{
    while (task && task != current_task())
        task = blocker_of(task);
    return task != NULL;
}

void wait_abort(os_task_t *task, int result)
{
    os_task_t *owner = mutex_blocker_of(task);

    task->result = result;
    wait_end(task);
    priority_update(owner);
}

void wait_end_later(os_task_t *task, int result, struct os_task_queue *batch)
{
    timeout_cancel(&task->timeout);
    wait_move(task, batch);
    task->waits_for = WAIT_SLEEP; /* it has no object any more */
    task->result = result;
}

void wait_end_batch(struct os_task_queue *batch, irq_state_t irq)
{
    while (batch->first) {
        wait_end(batch->first);
        lock_breathe(&sched_lock, irq);
    }
}

void wait_abort_all(struct os_task_queue *queue, int result, irq_state_t irq)
{
    struct os_task_queue batch = {0};

    current_task()->sched_locks++;
    while (queue->first) {
        wait_end_later(queue->first, result, &batch);
        lock_breathe(&sched_lock, irq);
    }
    wait_end_batch(&batch, irq);
    current_task()->sched_locks--;
}

static void wait_timed_out(struct os_timeout *timeout)
{
    os_task_t *task = container_of(timeout, os_task_t, timeout);

    wait_abort(task, task->waits_for == WAIT_SLEEP ? OS_OK : OS_ETIMEDOUT);
}

void wait_init(os_task_t *task)
{
    task->timeout.expire = wait_timed_out;
}

int os_sleep_until(os_time_t deadline)
{
    static struct os_task_queue sleepers;

    if (deadline <= os_time_now())
        return OS_OK;

    const irq_state_t irq = sched_enter();

    if (!sched_can_block(irq))
        return sched_leave(irq, OS_ECONTEXT);
    wait_begin(&sleepers, OS_FOREVER, WAIT_SLEEP);
    if (deadline != OS_FOREVER)
        timeout_add(&current_task()->timeout, deadline);
    return sched_switch(irq);
}

int os_sleep(os_time_t duration)
{
    return duration > 0 ? os_sleep_until(clock_deadline(duration)) : OS_OK;
}
