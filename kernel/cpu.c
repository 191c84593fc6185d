/* Storage for each CPU: its state, and the stacks that belong to no task. */
#include "kernel/cpu.h"

struct cpu cpus[CONFIG_CPUS];
unsigned cpus_online = 1;

/* The entry code points struct cpu at these. os.ld puts a guard page under the first. */
_Alignas(16) char irq_stacks[CONFIG_CPUS][CONFIG_IRQ_STACK] __attribute__((section(".stack.irq")));
_Alignas(16) char fault_stacks[CONFIG_CPUS][ARCH_FAULT_STACK];
