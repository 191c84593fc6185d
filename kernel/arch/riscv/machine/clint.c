/* Machine mode's timer and software interrupt: both are registers of the core-local interruptor. */
#include "kernel/arch/arch.h"
#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/irq.h"
#include "trap.h"

enum { CLINT_MSIP = 0, CLINT_MTIMECMP = 0x4000 };

void arch_timer_init(const struct machine *machine)
{
    struct cpu *cpu = arch_cpu();

    if (!machine->clint)
        panic("the devicetree has no CLINT, so there is no timer");
    cpu->arch.msip = arch_map_device(machine->clint + CLINT_MSIP + 4 * cpu->id);
    cpu->arch.mtimecmp = arch_map_device(machine->clint + CLINT_MTIMECMP + 8 * cpu->id);
    *cpu->arch.msip = 0;
    csr_set(mie, 1 << CAUSE_EXTERNAL);
}

void arch_timer_set(uint64_t ticks)
{
    volatile uint32_t *compare = arch_cpu()->arch.mtimecmp;

    /* In this order, no value on the way is smaller than both the old and the new one. */
    compare[0] = UINT32_MAX;
    compare[1] = (uint32_t)(ticks >> 32);
    compare[0] = (uint32_t)ticks;
    csr_set(mie, 1 << CAUSE_TIMER);
}

void arch_timer_stop(void)
{
    csr_clear(mie, 1 << CAUSE_TIMER);
}

void arch_software_interrupt(void)
{
    *arch_cpu()->arch.msip = 1;
}

void software_interrupt_clear(void)
{
    *arch_cpu()->arch.msip = 0;
}

void software_interrupt(void)
{
    software_interrupt_clear();
    if (CONFIG_CPUS > 1)
        hart_interrupted();
    else
        irq_dispatch(OS_IRQ_SOFTWARE);
}
