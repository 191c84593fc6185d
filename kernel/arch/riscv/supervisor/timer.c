/* Supervisor mode's timer (a CSR with Sstc, else the firmware's) and its software interrupt. */
#include "kernel/arch/arch.h"
#include "kernel/cpu.h"
#include "kernel/irq.h"
#include "sbi.h"
#include "trap.h"

#define CSR_STIMECMP 0x14d /* by number: older assemblers lack the name */

static long timer_extension;

void arch_timer_init(const struct machine *machine)
{
    arch_cpu()->arch.has_sstc = arch_cpu()->description->has_sstc;
    timer_extension = sbi_has(SBI_TIME) ? SBI_TIME : SBI_LEGACY_TIMER;
    (void)machine;
    csr_clear(sip, 1 << CAUSE_SOFTWARE);
    csr_set(sie, 1 << CAUSE_EXTERNAL);
}

static void set_compare(uint64_t ticks)
{
    if (arch_cpu()->arch.has_sstc)
        csr_write(CSR_STIMECMP, ticks);
    else
        sbi_call(timer_extension, 0, ticks, 0);
}

void arch_timer_set(uint64_t ticks)
{
    set_compare(ticks);
    csr_set(sie, 1 << CAUSE_TIMER);
}

/*
 * Only a later time withdraws the request. Left pending, though masked, it has QEMU take its global
 * lock whenever this hart masks or unmasks interrupts.
 */
void arch_timer_stop(void)
{
    set_compare(UINT64_MAX);
    csr_clear(sie, 1 << CAUSE_TIMER);
}

void arch_software_interrupt(void)
{
    csr_set(sip, 1 << CAUSE_SOFTWARE);
}

void software_interrupt_clear(void)
{
    csr_clear(sip, 1 << CAUSE_SOFTWARE);
}

void software_interrupt(void)
{
    software_interrupt_clear();
    if (CONFIG_CPUS > 1)
        hart_interrupted();
    else
        irq_dispatch(OS_IRQ_SOFTWARE);
}
