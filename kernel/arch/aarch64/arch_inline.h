/* The parts of kernel/arch/arch.h that are too small to be worth a call. */
#ifndef ARCH_INLINE_H
#define ARCH_INLINE_H

#include "lib/compiler.h"
#include "sysreg.h"

enum {
    /* An interrupt frame with SIMD registers, a switch, and the deepest unavoidable kernel call. */
    ARCH_MIN_STACK = 1536,
    ARCH_FAULT_STACK = FAULT_STACK_SIZE,
    ARCH_TLS_GAP = 16, /* from the thread pointer to the first variable */
    ARCH_DWARF_RA = 30,
    ARCH_DWARF_SP = 31,
};

struct arch_cpu {
    void (*serve_interrupt)(void); /* of the interrupt controller's driver */
    unsigned irq_target;           /* how that controller names this CPU */
};

static ALWAYS_INLINE struct cpu *arch_cpu(void)
{
    return (struct cpu *)sysreg_read(tpidr_el1);
}

static ALWAYS_INLINE uintptr_t arch_sp(void)
{
    uintptr_t sp;

    __asm__ volatile("mov %0, sp" : "=r"(sp));
    return sp;
}

/* For accounting, where it does no harm if the core reads the counter a little early. */
static ALWAYS_INLINE uintptr_t arch_clock_word(void)
{
    return sysreg_read(cntvct_el0);
}

static ALWAYS_INLINE uint64_t arch_clock(void)
{
    isb();
    return sysreg_read(cntvct_el0);
}

/* Firmware leaves the rate here: 54 MHz on a Pi 4, 19.2 MHz on a Pi 3. */
static ALWAYS_INLINE uint32_t arch_clock_hz(void)
{
    return (uint32_t)sysreg_read(cntfrq_el0);
}

static ALWAYS_INLINE void arch_wait_for_interrupt(void)
{
    dsb(sy);
    __asm__ volatile("wfi" : : : "memory");
}

/* Orders accesses to devices against each other and against memory. */
static ALWAYS_INLINE void arch_io_barrier(void)
{
    dsb(sy);
}

#endif
