/*
 * The core of the scheduler: the ready queue and the switch.
 *
 * One lock guards all tasks, queues and time-outs. An operation takes it with sched_enter(),
 * changes who is ready, and ends in one of three ways that each release it: sched_leave() if nobody
 * became ready, sched_preempt() if somebody may have, or sched_switch() if the caller cannot go on.
 */
#ifndef KERNEL_SCHED_SCHED_H
#define KERNEL_SCHED_SCHED_H

#include "kernel/cpu.h"
#include "kernel/lock.h"
#include "kernel/sched/task_queue.h"

/* A task is ready when it is active and waits for nothing. */
enum task_state { TASK_ACTIVE, TASK_SUSPENDED, TASK_ENDED };

enum { IDLE_PRIORITY = OS_PRIORITY_MIN - 1 };

extern struct lock sched_lock;

static ALWAYS_INLINE os_task_t *current_task(void)
{
    if (CONFIG_CPUS == 1)
        return arch_cpu()->current;

    /* Or we might be moved between finding our CPU and asking it. */
    const irq_state_t irq = arch_irq_save();
    os_task_t *task = arch_cpu()->current;

    arch_irq_restore(irq);
    return task;
}

/* NULL if the task is not running. */
static inline struct cpu *cpu_running(const os_task_t *task)
{
    for_each_cpu (cpu) {
        if (cpu->current == task)
            return cpu;
    }
    return NULL;
}

static ALWAYS_INLINE struct os_task_queue *ready_queue(void)
{
    return CONFIG_CPUS > 1 ? &cpus[0].ready : &arch_cpu()->ready;
}

static ALWAYS_INLINE bool task_is_valid(const os_task_t *task)
{
    return task && task->self == task;
}

static ALWAYS_INLINE bool task_is_ready(const os_task_t *task)
{
    return task->state == TASK_ACTIVE && !task->waits_for;
}

static ALWAYS_INLINE void ready_add(os_task_t *task)
{
    task_queue_add(ready_queue(), task);
}

static ALWAYS_INLINE void ready_remove(os_task_t *task)
{
    /* A task that another CPU has suspended can run on until the IPI comes, and begin a wait. */
    if (CONFIG_CPUS == 1 || task_is_ready(task))
        task_queue_remove(ready_queue(), task);
}

/* Sends a running task behind its equals. */
void ready_requeue(os_task_t *task);

static ALWAYS_INLINE irq_state_t sched_enter(void)
{
    return lock_acquire(&sched_lock);
}

static ALWAYS_INLINE int sched_leave(irq_state_t irq, int result)
{
    lock_release(&sched_lock, irq);
    return result;
}

/* Handlers run with interrupts masked, so this rules them out too. */
static ALWAYS_INLINE bool sched_can_block(irq_state_t irq)
{
    return arch_irq_were_on(irq) && !current_task()->sched_locks;
}

/* Runs the most urgent task. When the caller runs again, gives OS_OK or what its waker stored. */
int sched_switch(irq_state_t irq);

/*
 * Switches if a more urgent task is ready and the caller may be preempted; gives OS_OK. With
 * interrupts masked the switch is left to whatever unmasks them.
 */
#if CONFIG_CPUS > 1
int sched_preempt(irq_state_t irq);
#else
int sched_preempt_now(irq_state_t irq);

static ALWAYS_INLINE int sched_preempt(irq_state_t irq)
{
    return arch_irq_were_on(irq) ? sched_preempt_now(irq) : sched_leave(irq, OS_OK);
}
#endif

/* Makes the most urgent task the current one without saving anything, for arch_leave(). */
os_task_t *sched_choose(void);

#endif
