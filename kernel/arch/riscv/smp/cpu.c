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

/*
 * One interrupt serves for pokes and for wake-ups, so a flag says which. The sender sets the flag
 * and then the interrupt; the receiver clears the interrupt and then reads the flag. Each has a
 * full fence in between, so a signal is never lost.
 */
static void signal(struct cpu *cpu, atomic_uint *flag)
{
    atomic_store_explicit(flag, true, memory_order_release); /* after what it is about */
    if (cpu == arch_cpu())
        arch_software_interrupt();
    else
        hart_interrupt(cpu);
}

/* The second fence: what the signal is about is read only after the flag has been taken. */
static bool take(atomic_uint *flag)
{
    arch_io_barrier();

    const bool was_set = atomic_exchange_explicit(flag, false, memory_order_relaxed);

    arch_io_barrier();
    return was_set;
}

void arch_cpu_poke(struct cpu *cpu)
{
    signal(cpu, &cpu->arch.poked);
}

void arch_cpu_wake(struct cpu *cpu)
{
    signal(cpu, &cpu->arch.woken);
}

void hart_interrupted(void)
{
    if (take(&arch_cpu()->arch.poked))
        smp_interrupt();
}

void arch_cpu_doze(void)
{
    struct arch_cpu *self = &arch_cpu()->arch;
    const uintptr_t enabled = csr_read(CSR_IE);

    csr_write(CSR_IE, 1 << CAUSE_SOFTWARE);
    for (software_interrupt_clear(); !take(&self->woken); software_interrupt_clear())
        arch_wait_for_interrupt();
    csr_write(CSR_IE, enabled);
    if (atomic_load_explicit(&self->poked, memory_order_relaxed))
        arch_software_interrupt();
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
