/*
 * Decides who runs where, and switches, when there are several CPUs. It stands in for sched.c.
 *
 * All CPUs share one ready queue, and a running task stays in it. Whoever changes the queue calls
 * place(), which gives each CPU the task that it should be running, and interrupts those that are
 * not. The lock is held right through a switch and released by the task that comes in, so no CPU
 * can pick up a task whose registers are still being saved.
 */
#include "kernel/mm/vm/vm.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/slice.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/task.h"
#include "kernel/trace.h"

struct lock sched_lock = LOCK("sched", LOCK_SCHED);

static bool may_run_on(const os_task_t *task, const struct cpu *cpu)
{
    return task->affinity == OS_CPU_ANY || task->affinity & OS_CPU(cpu_number(cpu));
}

/* A task that is killed while it runs ends itself, at its CPU's next look. */
static bool is_doomed(const os_task_t *task)
{
    return task->flags & TASK_DOOMED;
}

static bool may_stay(const struct cpu *cpu)
{
    const os_task_t *task = cpu->current;

    return task_is_ready(task) && may_run_on(task, cpu) && !is_doomed(task);
}

static bool is_open(const struct cpu *cpu)
{
    const os_task_t *task = cpu->current;

    return !task->sched_locks && (!task->cooperative || cpu->gives_way || !may_stay(cpu));
}

/* Twice the priority, so that a task that has had its turn ranks just below its equals. */
static int urgency(const struct cpu *cpu)
{
    return may_stay(cpu) ? 2 * cpu->current->priority - cpu->gives_way : 2 * IDLE_PRIORITY - 1;
}

/* The open CPU with the least urgent task that this one outranks. Ours wins a tie: no IPI. */
static struct cpu *weakest_for(const os_task_t *task, unsigned open)
{
    struct cpu *weakest = NULL;
    int lowest = 2 * task->priority;

    for_each_cpu (cpu) {
        if (!(open & OS_CPU(cpu_number(cpu))) || !may_run_on(task, cpu))
            continue;
        if (urgency(cpu) < lowest || (weakest && urgency(cpu) == lowest && cpu == arch_cpu())) {
            weakest = cpu;
            lowest = urgency(cpu);
        }
    }
    return weakest;
}

/* Gives the CPUs still open. A task that has lost its CPU gets another once it is off it. */
static unsigned seat(os_task_t *task, unsigned open)
{
    struct cpu *cpu = cpu_running(task);

    if (!cpu)
        cpu = weakest_for(task, open);
    else if (!(open & OS_CPU(cpu_number(cpu))) || !may_stay(cpu))
        cpu = NULL;
    if (!cpu)
        return open;
    cpu->next = task;
    return open & ~OS_CPU(cpu_number(cpu));
}

/* Every CPU gets a task, as its own idle task is in the queue. */
static void place(void)
{
    unsigned open = 0;

    for_each_cpu (cpu) {
        cpu->next = cpu->current;
        if (is_open(cpu))
            open |= OS_CPU(cpu_number(cpu));
    }
    for (os_task_t *ring = ready_queue()->first; ring && open; ring = ring->lower) {
        os_task_t *task = ring;

        do {
            open = seat(task, open);
            task = task->next;
        } while (task != ring && open);
    }
    for_each_cpu (cpu) {
        if (cpu->next == cpu->current) {
            /* Nobody wants its turn, unless it is only the scheduler lock that keeps them out. */
            cpu->gives_way = cpu->gives_way && cpu->current->sched_locks;
        } else if (cpu != arch_cpu() && !cpu->poked) {
            cpu->poked = true;
            arch_cpu_poke(cpu);
        }
    }
}

static os_task_t *take_next(struct cpu *cpu)
{
    os_task_t *task = cpu->next;

    /* A process that has left us may end elsewhere, and its page tables with it. */
    if (CONFIG_MMU && cpu->resident) {
        cpu->resident = NULL;
        vm_activate(&kernel_space);
    }
    cpu->current = task;
    cpu->gives_way = false;
    TRACE(trace_switch(task));
    if (task->slice_ticks)
        slice_resume(task);
    return task;
}

int sched_switch(irq_state_t irq)
{
    struct cpu *cpu = arch_cpu();
    os_task_t *from = cpu->current;

    if (is_doomed(from) && !from->sched_locks)
        task_exit_locked(OS_EKILLED, irq);
    place();
    if (cpu->next == from)
        return sched_leave(irq, OS_OK);
    if (!stack_is_intact(from, arch_sp()))
        return stack_overflowed(from);
    from->result = OS_OK;
    cpu_time_charge(from);

    os_task_t *to = take_next(cpu);

    if (task_is_ready(from))
        place();

    /* This may well return on another CPU. */
    return sched_leave(irq, arch_switch(from, to, IRQ_STATE_MASKED));
}

int sched_preempt(irq_state_t irq)
{
    if (arch_irq_were_on(irq))
        return sched_switch(irq);
    place();
    return sched_leave(irq, OS_OK);
}

void sched_after_interrupt(void)
{
    TRACE(trace_irq_leave());
    lock_acquire_masked(&sched_lock);
    arch_cpu()->poked = false;
    sched_switch(IRQ_STATE_MASKED);
}

void sched_task_begin(void)
{
    sched_leave(IRQ_STATE_ON, OS_OK);
}

os_task_t *sched_choose(void)
{
    struct cpu *cpu = arch_cpu();

    cpu->current = cpu->idle; /* the last task may be freed memory by now */
    cpu->charged_until = arch_clock_word();
    place();
    return take_next(cpu);
}

void ready_requeue(os_task_t *task)
{
    if (!task_is_ready(task))
        return;
    ready_remove(task);
    ready_add(task);
    cpu_running(task)->gives_way = true;
}

int os_task_yield(void)
{
    const irq_state_t irq = sched_enter();

    if (!sched_can_block(irq))
        return sched_leave(irq, OS_ECONTEXT);
    ready_requeue(current_task());
    return sched_switch(irq);
}
