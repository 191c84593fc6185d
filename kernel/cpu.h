/* The state that each CPU keeps for itself. arch_cpu() finds it. */
#ifndef KERNEL_CPU_H
#define KERNEL_CPU_H

#include "kernel/arch/arch.h"

struct cpu {
    /* The trap entry knows where these are. */
    char *irq_stack_top;
    char *fault_stack_top;
    uintptr_t scratch;
    struct arch_cpu arch;

    os_task_t *current;         /* NULL until the first task runs */
    struct os_task_queue ready; /* with the running task; never empty, as the idle task is in it */
    uintptr_t id;               /* the hardware's number for it, which is not an index */
    uintptr_t charged_until;    /* clock ticks up to which CPU time is accounted for */
    const struct machine_cpu *description;
    struct os_timeout slice_end;
    const struct process *resident; /* whose address space it is in, if any */
};

extern struct cpu cpus[CONFIG_CPUS];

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
