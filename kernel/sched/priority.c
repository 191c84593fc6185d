/*
 * Priority inheritance is one rule: a task's priority is the highest of its own and those of the
 * first waiters on the mutexes that it holds. Whatever changes one of these applies the rule again,
 * so no boost is ever remembered, and none can be forgotten or kept too long.
 */
#include "kernel/sched/mutex.h"

static int8_t priority_due(const os_task_t *task)
{
    int8_t priority = task->base_priority;

    for (const os_mutex_t *mutex = task->held; mutex; mutex = mutex->next_held) {
        if (mutex->waiters.first && mutex->waiters.first->priority > priority)
            priority = mutex->waiters.first->priority;
    }
    return priority;
}

static void change_priority(os_task_t *task, int8_t priority)
{
    if (!task->waits_for && task->state != TASK_ACTIVE) {
        task->priority = priority;
        return;
    }

    struct os_task_queue *queue = task->waits_for ? task->queue : ready_queue();

    task_queue_remove(queue, task);
    task->priority = priority;

    os_task_t **ring = task_queue_add(queue, task);

    /* The running task has not had its turn yet, so it stays ahead of its new equals. */
    if (!task->waits_for && cpu_running(task))
        task_ring_turn_to(ring, task);
}

void priority_update(os_task_t *task)
{
    for (; task; task = mutex_blocker_of(task)) {
        const int8_t priority = priority_due(task);

        if (priority == task->priority)
            return;
        change_priority(task, priority);
    }
}

int os_task_set_priority(os_task_t *task, int priority)
{
    const irq_state_t irq = sched_enter();

    if (!task_is_valid(task) || priority < OS_PRIORITY_MIN || priority > OS_PRIORITY_MAX)
        return sched_leave(irq, OS_EINVAL);
    task->base_priority = (int8_t)priority;
    priority_update(task);
    return sched_preempt(irq);
}

int os_task_priority(const os_task_t *task)
{
    const irq_state_t irq = sched_enter();

    return sched_leave(irq, task_is_valid(task) ? task->priority : OS_EINVAL);
}
