/* The state that each CPU keeps for itself. arch_cpu() finds it. */
#ifndef KERNEL_CPU_H
#define KERNEL_CPU_H

#include "kernel/arch/arch.h"
#include "kernel/sections.h"

struct cpu {
    /* The trap entry knows where these are. */
    char *irq_stack_top;
    char *fault_stack_top;
    uintptr_t scratch;
    struct arch_cpu arch;

    os_task_t *current; /* NULL until the first task runs */
    struct os_task_queue
        ready;               /* with the running and idle tasks; all CPUs use that of the first */
    uintptr_t id;            /* the hardware's number for it, which is not an index */
    uintptr_t charged_until; /* clock ticks up to which CPU time is accounted for */
    const struct machine_cpu *description;
    struct os_timeout slice_end;
    const struct process *resident; /* whose address space it is in, if any */
#if CONFIG_CPUS > 1
    /* Under the scheduler's lock. */
    os_task_t *next; /* the task that it should be running */
    os_task_t *idle;
    bool gives_way; /* its task has had its turn */
    bool poked;     /* an IPI is on its way to it */

    unsigned irq_in_hand; /* under the lock of irq.c: 1 + the interrupt whose handler it runs */
    unsigned locks_held;  /* with DEBUG=1: a bit for each rank */
#endif
};

extern struct cpu cpus[CONFIG_CPUS];

/*
 * The stacks that belong to no task. Each starts its row. With several CPUs a row ends in a page
 * that guards the next stack; os.ld puts one below the first.
 */
#define GUARD_SIZE ((uintptr_t)1 << CONFIG_PAGE_SHIFT)
#define STACK_ROW(size) (CONFIG_CPUS > 1 ? ((size) + 2 * GUARD_SIZE - 1) & -GUARD_SIZE : (size))

extern char irq_stacks[CONFIG_CPUS][STACK_ROW(CONFIG_IRQ_STACK)];
extern char fault_stacks[CONFIG_CPUS][STACK_ROW(ARCH_FAULT_STACK)];

/* The CPUs that run tasks are the first so many. Under the scheduler's lock. */
extern unsigned cpus_online;

#define CPUS_ONLINE (CONFIG_CPUS > 1 ? cpus_online : 1)
#define for_each_cpu(cpu) for (struct cpu * (cpu) = cpus; (cpu) < cpus + CPUS_ONLINE; (cpu)++)

static inline unsigned cpu_number(const struct cpu *cpu)
{
    return CONFIG_CPUS > 1 ? (unsigned)(cpu - cpus) : 0;
}

static inline uintptr_t cpu_irq_stack_guard(void)
{
    return IRQ_STACK_GUARD + cpu_number(arch_cpu()) * sizeof irq_stacks[0];
}

static inline bool cpu_is_irq_stack(uintptr_t sp)
{
    return (uintptr_t)arch_cpu()->irq_stack_top - sp <= CONFIG_IRQ_STACK;
}

/* Handlers run on their own stack, so the way in and out need not keep a flag for this. */
static inline bool cpu_in_interrupt(void)
{
    return cpu_is_irq_stack(arch_sp());
}

#endif
