/* What several harts need, whatever the privilege mode. */
#include "kernel/smp/smp.h"
#include "trap.h"

_Static_assert(offsetof(struct invitation, cpu) == INVITATION_CPU, "layout.h");

void arch_cpu_init(void)
{
    if (!RISCV_PAGING && arch_cpu() != cpus)
        protect_this_hart();

    /* Devices interrupt the boot hart: only its context in the PLIC has been set up. */
    if (arch_cpu() != cpus)
        csr_clear(CSR_IE, 1 << CAUSE_EXTERNAL);
    csr_set(CSR_IE, 1 << CAUSE_SOFTWARE);
}

void arch_cpu_halt(void)
{
    csr_write(CSR_IE, 0);
    for (;;)
        arch_wait_for_interrupt();
}

/* Zihintpause's pause, by number. To a core without it, it is a fence that orders nothing. */
void arch_spin_pause(void)
{
    __asm__ volatile(".insn i 0x0f, 0, x0, x0, 0x010" : : : "memory");
}
