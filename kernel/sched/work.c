/* Work queues. */
#include <os/work.h>

#include "kernel/sched/wait.h"
#include "lib/list.h"

int os_work_queue_init(os_work_queue_t *queue)
{
    if (!queue)
        return OS_EINVAL;
    *queue = (os_work_queue_t)OS_WORK_QUEUE_INITIALIZER;
    return OS_OK;
}

/* A static initialiser that does not know the queue's name cannot make a list point at itself. */
static struct os_link *items_of(os_work_queue_t *queue)
{
    if (!queue->items.next)
        list_init(&queue->items);
    return &queue->items;
}

static void unlink_item(os_work_t *work)
{
    list_remove(&work->link);
    work->link = (struct os_link){0};
}

/* Releases the lock. */
static void run_first(os_work_queue_t *queue, irq_state_t irq)
{
    os_work_t *first = container_of(queue->items.next, os_work_t, link);
    const os_work_t work = *first;

    unlink_item(first);
    sched_leave(irq, OS_OK);
    work.function(work.arg);
}

int os_work_queue_run(void *queue)
{
    os_work_queue_t *served = queue;
    int result = served ? OS_OK : OS_EINVAL;

    while (result == OS_OK) {
        const irq_state_t irq = sched_enter();

        if (!sched_can_block(irq))
            return sched_leave(irq, OS_ECONTEXT);
        if (!list_is_empty(items_of(served)))
            run_first(served, irq);
        else if (served->destroyed)
            return sched_leave(irq, OS_OK);
        else
            result = wait_on(&served->workers, OS_FOREVER, WAIT_WORK, irq);
    }
    return result;
}

int os_work_queue_destroy(os_work_queue_t *queue)
{
    const irq_state_t irq = sched_enter();

    if (!queue || queue->destroyed)
        return sched_leave(irq, OS_EINVAL);
    queue->destroyed = true;
    wait_abort_all(&queue->workers, OS_OK, irq);
    return sched_preempt(irq);
}

int os_work_init(os_work_t *work, void (*function)(void *arg), void *arg)
{
    if (!work || !function)
        return OS_EINVAL;
    *work = (os_work_t)OS_WORK_INITIALIZER(function, arg);
    return OS_OK;
}

int os_work_submit(os_work_queue_t *queue, os_work_t *work)
{
    const irq_state_t irq = sched_enter();

    if (!queue || queue->destroyed || !work || !work->function)
        return sched_leave(irq, OS_EINVAL);
    if (work->link.next)
        return sched_leave(irq, OS_EBUSY);
    list_push_back(items_of(queue), &work->link);
    if (queue->workers.first)
        wait_end(queue->workers.first);
    return sched_preempt(irq);
}

int os_work_cancel(os_work_t *work)
{
    const irq_state_t irq = sched_enter();

    if (!work || !work->link.next)
        return sched_leave(irq, work ? OS_ENOENT : OS_EINVAL);
    unlink_item(work);
    return sched_leave(irq, OS_OK);
}
