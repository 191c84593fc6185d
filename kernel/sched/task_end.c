/* The end of a task: exit or kill, and then join or detach to give its memory back. */
#include "kernel/application.h"
#include "kernel/console.h"
#include "kernel/fault.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/mutex.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/task.h"
#include "kernel/trace.h"

/* Only for a task that has ended and is off its stack. */
static void reap(os_task_t *task)
{
    registry_remove(task);
    task->self = NULL;
    if (task->flags & TASK_ALLOCATED)
        task_free(task);
}

static void drop_claim(os_task_t *joiner)
{
    os_task_t *claimed = joiner->wait_data;

    claimed->flags &= ~TASK_CLAIMED;
    joiner->flags &= ~TASK_JOINING;
}

static void end(os_task_t *task, int status)
{
    if (task->flags & TASK_JOINING)
        drop_claim(task);
    if (task->waits_for)
        wait_abort(task, OS_EKILLED);
    if (task_is_ready(task))
        ready_remove(task);
    task->state = TASK_ENDED;
    task->result = status;
    living_tasks--;
    mutex_abandon_all(task);
    if (task->joiner.first)
        wait_end(task->joiner.first);
    TRACE(trace_task_end(task));
}

/* On the interrupt stack, so the task's own can go at once: nothing waits for an idle moment. */
static os_task_t *after_exit(void)
{
    if (current_task()->flags & TASK_DETACHED)
        reap(current_task());
    return sched_choose();
}

__attribute__((weak)) void application_task_ends(void)
{
}

void task_exit_locked(int status, irq_state_t irq)
{
    os_task_t *task = current_task();

    if (!stack_is_intact(task, arch_sp()))
        stack_overflowed(task);
    if (living_tasks == 1) {
        if (CONFIG_CPUS > 1)
            task->flags &= ~TASK_DOOMED; /* it has yet to see the program out */
        sched_leave(irq, OS_OK);
        application_exit(0);
    }
    critical_abandon();
    cpu_time_charge(current_task());
    end(task, status);
    arch_leave(after_exit);
}

void os_task_exit(int status)
{
    if (cpu_in_interrupt())
        panic("os_task_exit() in an interrupt handler");
    application_task_ends();
    console_flush();
    task_exit_locked(status, sched_enter());
}

/* Takes the lock for a call that only tasks may make on a valid task; gives OS_OK if it did. */
static int enter_for(const os_task_t *task, irq_state_t *irq)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;
    *irq = sched_enter();
    return task_is_valid(task) ? OS_OK : sched_leave(*irq, OS_EINVAL);
}

int os_task_kill(os_task_t *task)
{
    irq_state_t irq;
    const int refusal = enter_for(task, &irq);

    if (refusal)
        return refusal;
    if (task->state == TASK_ENDED)
        return sched_leave(irq, OS_OK);
    task->flags |= TASK_KILLED;
    if (task == current_task())
        os_task_exit(sched_leave(irq, OS_EKILLED));

    const unsigned id = task->id;

    if (CONFIG_CPUS > 1 && cpu_running(task)) {
        task->flags |= TASK_DOOMED;
        task_await_leaving(task, cpu_running(task), irq);
    } else {
        /* Its last switch saved registers after the check, and there will be no other. */
        if (!stack_is_intact(task, (uintptr_t)task->saved_sp))
            stack_overflowed(task);
        end(task, OS_EKILLED);
        if (task->flags & TASK_DETACHED)
            reap(task);
    }
    sched_preempt(irq);
    console_flush_task(id);
    return OS_OK;
}

/* OS_OK if nobody else has taken on freeing the task. */
static int claim_refusal(const os_task_t *task)
{
    if (task->flags & TASK_DETACHED)
        return OS_EINVAL;
    return task->flags & TASK_CLAIMED ? OS_EBUSY : OS_OK;
}

/* Keeps the lock. The claim covers the time between being woken and running again. */
static int wait_for_end(os_task_t *task, os_time_t timeout, irq_state_t irq)
{
    os_task_t *joiner = current_task();

    if (timeout > OS_NO_WAIT && wait_would_deadlock(task))
        return OS_EDEADLOCK;
    task->flags |= TASK_CLAIMED;
    joiner->flags |= TASK_JOINING;
    joiner->wait_data = task;

    const int result = wait_on(&task->joiner, timeout, WAIT_JOIN, irq);

    (void)sched_enter();
    drop_claim(joiner);
    return result;
}

int os_task_join(os_task_t *task, int *status, os_time_t timeout)
{
    irq_state_t irq;
    int result = enter_for(task, &irq);

    if (result)
        return result;
    result = claim_refusal(task);
    if (result == OS_OK && task->state != TASK_ENDED)
        result = wait_for_end(task, timeout, irq);
    if (result)
        return sched_leave(irq, result);
    if (status)
        *status = task->result;
    if (task->flags & TASK_KILLED)
        result = OS_EKILLED;
    reap(task);
    return sched_leave(irq, result);
}

int os_task_detach(os_task_t *task)
{
    irq_state_t irq;
    int refusal = enter_for(task, &irq);

    if (refusal)
        return refusal;
    refusal = claim_refusal(task);
    if (refusal)
        return sched_leave(irq, refusal);
    task->flags |= TASK_DETACHED;
    if (task->state == TASK_ENDED)
        reap(task);
    return sched_leave(irq, OS_OK);
}
