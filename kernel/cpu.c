/* Storage for each CPU: its state, and the stacks that belong to no task. */
#include "kernel/cpu.h"

struct cpu cpus[CONFIG_CPUS];
unsigned cpus_online = 1;

_Alignas(16) char irq_stacks[CONFIG_CPUS][STACK_ROW(CONFIG_IRQ_STACK)]
    __attribute__((section(".stack.irq")));

#if CONFIG_CPUS > 1
__attribute__((section(".stack.fault")))
#endif
_Alignas(16) char fault_stacks[CONFIG_CPUS][STACK_ROW(ARCH_FAULT_STACK)];
