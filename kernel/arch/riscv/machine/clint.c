/* Machine mode's timer and software interrupt: both are registers of the core-local interruptor. */
#include "kernel/arch/arch.h"
#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "trap.h"

enum { CLINT_MSIP = 0, CLINT_MTIMECMP = 0x4000 };

static volatile uint32_t *msip, *mtimecmp; /* one and two words for each hart */

void arch_timer_init(const struct machine *machine)
{
    if (!machine->clint)
        panic("the devicetree has no CLINT, so there is no timer");
    msip = arch_map_device(machine->clint + CLINT_MSIP);
    mtimecmp = arch_map_device(machine->clint + CLINT_MTIMECMP);
    software_interrupt_clear();
    csr_set(mie, 1 << CAUSE_EXTERNAL);
}

void arch_timer_set(uint64_t ticks)
{
    volatile uint32_t *compare = &mtimecmp[2 * arch_cpu()->id];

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
    msip[arch_cpu()->id] = 1;
}

void software_interrupt_clear(void)
{
    msip[arch_cpu()->id] = 0;
}
