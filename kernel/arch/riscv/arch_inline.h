/* The parts of kernel/arch/arch.h that are too small to be worth a call. */
#ifndef ARCH_INLINE_H
#define ARCH_INLINE_H

#include "csr.h"
#include "lib/compiler.h"

enum {
    /* An interrupt frame, a switch, and the deepest kernel call that a task cannot avoid. */
    ARCH_MIN_STACK = WORD == 8 ? 1024 : 384,
    ARCH_FAULT_STACK = FAULT_STACK_SIZE,
    ARCH_TLS_GAP = 0, /* from the thread pointer to the first variable */
    ARCH_DWARF_RA = 1,
    ARCH_DWARF_SP = 2,
};

struct arch_cpu {
    void (*const *interrupt_handlers)(void);
#if RISCV_PAGING
    bool has_sstc;
#else
    volatile uint32_t *msip, *mtimecmp; /* this hart's registers in the CLINT */
#endif
#if CONFIG_CPUS > 1
    _Atomic unsigned poked, woken; /* the two reasons for a software interrupt */
#endif
};

/* gp points at this CPU's state, which puts each member one instruction away. */
__extension__ register struct cpu *global_pointer __asm__("gp");
__extension__ register uintptr_t stack_pointer __asm__("sp");

static ALWAYS_INLINE struct cpu *arch_cpu(void)
{
    return global_pointer;
}

static ALWAYS_INLINE uintptr_t arch_sp(void)
{
    return stack_pointer;
}

/* For a core with no time CSR, the board gives the address of the CLINT's mtime. */
#ifdef RISCV_MTIME
#define read_time() (((volatile uint32_t *)RISCV_MTIME)[0])
#define read_timeh() (((volatile uint32_t *)RISCV_MTIME)[1])
#else
#define read_time() csr_read(time)
#define read_timeh() csr_read(timeh)
#endif

/* As much of arch_clock() as fits in a register. */
static ALWAYS_INLINE uintptr_t arch_clock_word(void)
{
    return read_time();
}

static ALWAYS_INLINE uint64_t arch_clock(void)
{
#if WORD == 8
    return read_time();
#else
    /* Read again if the low half wrapped between the two reads. */
    for (;;) {
        const uint32_t high = read_timeh(), low = read_time();

        if (likely(high == read_timeh()))
            return (uint64_t)high << 32 | low;
    }
#endif
}

/* The hardware does not know its rate: only the devicetree or the board does. */
static ALWAYS_INLINE uint32_t arch_clock_hz(void)
{
    return 0;
}

static ALWAYS_INLINE void arch_wait_for_interrupt(void)
{
    __asm__ volatile("wfi" : : : "memory");
}

/* Orders accesses to devices against each other and against memory. */
static ALWAYS_INLINE void arch_io_barrier(void)
{
    __asm__ volatile("fence iorw, iorw" : : : "memory");
}

#endif
