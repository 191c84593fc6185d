/* Decides when to switch, and switches, when there is one CPU. */
#include "kernel/sched/sched.h"

#include "kernel/sched/cpu_time.h"
#include "kernel/sched/slice.h"
#include "kernel/sched/stack.h"
#include "kernel/trace.h"

struct lock sched_lock = LOCK("sched", LOCK_SCHED);

/* Out of line, so that the usual switch makes no call that returns, and needs no stack frame. */
static NOINLINE int switch_with_slice(os_task_t *from, os_task_t *to, irq_state_t irq)
{
    slice_resume(to);
    return arch_switch(from, to, irq);
}

static ALWAYS_INLINE int switch_to(os_task_t *from, os_task_t *to, irq_state_t irq)
{
    /* The caller's sp, which unlike arch_sp() the compiler compares without copying it. */
    if (unlikely(!stack_is_intact(from, (uintptr_t)__builtin_dwarf_cfa())))
        return stack_overflowed(from);
    from->result = OS_OK;
    arch_cpu()->current = to;
    TRACE(trace_switch(to));
    cpu_time_charge(from);
    if (unlikely(to->slice_ticks))
        return switch_with_slice(from, to, irq);
    return arch_switch(from, to, irq);
}

int sched_switch(irq_state_t irq)
{
    return switch_to(current_task(), arch_cpu()->ready.first, irq);
}

static ALWAYS_INLINE bool is_preemptible(const os_task_t *task)
{
    return task->cooperative == 0 && task->sched_locks == 0;
}

/* Even a cooperative task stops when a handler suspends it, but not before it unlocks. */
static NOINLINE int preempt_if_allowed(irq_state_t irq)
{
    const os_task_t *task = current_task();

    if (task->sched_locks || task->state == TASK_ACTIVE)
        return sched_leave(irq, OS_OK);
    return sched_switch(irq);
}

static ALWAYS_INLINE int preempt(irq_state_t irq)
{
    os_task_t *task = current_task(), *first = arch_cpu()->ready.first;

    if (task == first)
        return sched_leave(irq, OS_OK);
    if (unlikely(!is_preemptible(task)))
        return preempt_if_allowed(irq);
    return switch_to(task, first, irq);
}

int sched_preempt_now(irq_state_t irq)
{
    return preempt(irq);
}

void sched_after_interrupt(void)
{
    TRACE(trace_irq_leave());
    lock_acquire_masked(&sched_lock);
    preempt(IRQ_STATE_MASKED);
}

os_task_t *sched_choose(void)
{
    os_task_t *task = arch_cpu()->ready.first;

    arch_cpu()->current = task;
    TRACE(trace_switch(task));
    arch_cpu()->charged_until = arch_clock_word();
    if (task->slice_ticks)
        slice_resume(task);
    return task;
}

void ready_requeue(os_task_t *task)
{
    ready_remove(task);
    ready_add(task);
}

/* A cooperative task may be running although others are ahead of it. */
static NOINLINE int yield_with_care(irq_state_t irq)
{
    if (!sched_can_block(irq))
        return sched_leave(irq, OS_ECONTEXT);
    ready_requeue(current_task());
    return sched_switch(irq);
}

int os_task_yield(void)
{
    const irq_state_t irq = sched_enter();
    os_task_t *task = current_task();

    if (unlikely(!arch_irq_were_on(irq) || !is_preemptible(task)))
        return yield_with_care(irq);

    /* A task that could be preempted, and has not been, is the first. */
    os_task_t *next = task->next;

    next->lower = task->lower;
    arch_cpu()->ready.first = next;
    return switch_to(task, next, irq);
}
