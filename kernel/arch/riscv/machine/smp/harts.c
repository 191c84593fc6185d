/* Reaching other harts in machine mode. All have entered start.s, and wait there for the CLINT. */
#include "kernel/cpu.h"
#include "kernel/system.h"
#include "trap.h"

const char *arch_cpu_start(const struct machine_cpu *core)
{
    volatile uint32_t *msip = arch_map_device(this_machine.clint);

    arch_io_barrier();
    msip[core->id] = 1;
    return NULL;
}

void hart_interrupt(const struct cpu *cpu)
{
    arch_io_barrier(); /* a device's register could otherwise overtake memory */
    *cpu->arch.msip = 1;
}
