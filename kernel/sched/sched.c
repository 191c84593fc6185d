/* Decides when to switch, and switches. */
#include "kernel/sched/sched.h"

#include "kernel/sched/slice.h"
#include "kernel/sched/stack.h"

struct lock sched_lock = {"sched"};

static ALWAYS_INLINE void charge(os_task_t *task)
{
    const uint64_t now = arch_clock();

    task->cpu_ticks += now - arch_cpu()->charged_until;
    arch_cpu()->charged_until = now;
}

void sched_charge(void)
{
    charge(current_task());
}

/* Out of line, so that the usual switch makes no call that returns, and needs no stack frame. */
static NOINLINE int switch_with_slice(os_task_t *from, os_task_t *to, irq_state_t irq)
{
    slice_resume(to);
    return arch_switch(from, to, irq);
}

static ALWAYS_INLINE int switch_to(os_task_t *from, os_task_t *to, irq_state_t irq)
{
    if (unlikely(!stack_is_intact(from, arch_sp())))
        return stack_overflowed(from);
    charge(from);
    from->result = OS_OK;
    arch_cpu()->current = to;
    if (unlikely(to->slice_ticks))
        return switch_with_slice(from, to, irq);
    return arch_switch(from, to, irq);
}

int sched_switch(irq_state_t irq)
{
    return switch_to(current_task(), arch_cpu()->ready.first, irq);
}

static ALWAYS_INLINE bool should_preempt(void)
{
    const os_task_t *task = current_task();

    if (task == arch_cpu()->ready.first)
        return false;
    /* Even a cooperative task stops when a handler suspends it, but not before it unlocks. */
    return !task->sched_locks && (!task->cooperative || task->state != TASK_ACTIVE);
}

int sched_preempt(irq_state_t irq)
{
    if (arch_irq_were_on(irq) && should_preempt())
        return sched_switch(irq);
    return sched_leave(irq, OS_OK);
}

void sched_after_interrupt(void)
{
    if (should_preempt())
        sched_switch(IRQ_STATE_MASKED);
}

os_task_t *sched_choose(void)
{
    os_task_t *task = arch_cpu()->ready.first;

    arch_cpu()->current = task;
    arch_cpu()->charged_until = arch_clock();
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
static NOINLINE int yield_from_behind(os_task_t *task, irq_state_t irq)
{
    ready_requeue(task);
    return sched_switch(irq);
}

int os_task_yield(void)
{
    const irq_state_t irq = sched_enter();
    os_task_t *task = current_task();

    if (unlikely(!sched_can_block(irq)))
        return sched_leave(irq, OS_ECONTEXT);
    if (unlikely(task != arch_cpu()->ready.first))
        return yield_from_behind(task, irq);
    task_ring_turn_to(&arch_cpu()->ready.first, task->next);
    return switch_to(task, arch_cpu()->ready.first, irq);
}
