/* Storage for each CPU: its state, and the stacks that belong to no task. */
#include "kernel/cpu.h"

struct cpu cpus[CONFIG_CPUS];
unsigned cpus_online = 1;

_Alignas(16) char irq_stacks[CONFIG_CPUS][STACK_ROW(CONFIG_IRQ_STACK)]
    __attribute__((section(".stack.irq")));

/*
 * The idle task's stack has no guard page, so below it lies what an overflow cannot harm: the fault
 * stack, or a margin where there are several of those, with guard pages of their own.
 */
#if CONFIG_CPUS > 1
static _Alignas(16) char margin[ARCH_FAULT_STACK] __attribute__((section(".stack.spare"), used));

__attribute__((section(".stack.fault")))
#else
__attribute__((section(".stack.spare")))
#endif
_Alignas(16) char fault_stacks[CONFIG_CPUS][STACK_ROW(ARCH_FAULT_STACK)];
