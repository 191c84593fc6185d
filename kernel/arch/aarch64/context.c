/* A new task's first context, and the checks that keep C and assembly in step. */
#include "kernel/arch/arch.h"
#include "kernel/cpu.h"

_Static_assert(offsetof(struct cpu, irq_stack_top) == CPU_IRQ_STACK, "see layout.h");
_Static_assert(offsetof(struct cpu, fault_stack_top) == CPU_FAULT_STACK, "see layout.h");
_Static_assert(offsetof(struct cpu, scratch) == CPU_SCRATCH, "see layout.h");
_Static_assert(offsetof(struct cpu, arch.serve_interrupt) == CPU_SERVE, "see layout.h");
_Static_assert(offsetof(os_task_t, saved_sp) == TASK_SAVED_SP, "see layout.h");
_Static_assert(offsetof(os_task_t, stack_top) == TASK_STACK_TOP, "see layout.h");
_Static_assert(offsetof(os_task_t, result) == TASK_RESULT, "see layout.h");

void task_begin(void);

void arch_task_prepare(os_task_t *task, int (*entry)(void *), void *arg)
{
    uintptr_t *sp = task->stack_top;

    for (int word = 1; word <= SWITCH_WORDS; word++)
        sp[-word] = 0;
    sp[SWITCH_X30] = (uintptr_t)task_begin;
    sp[SWITCH_IRQ] = CONFIG_CPUS > 1 ? IRQ_STATE_MASKED : IRQ_STATE_ON;
    sp[SWITCH_X19] = (uintptr_t)entry;
    sp[SWITCH_X19 + 1] = (uintptr_t)arg;
    task->saved_sp = sp;
}
