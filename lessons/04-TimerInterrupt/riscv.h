/* The CPU's control and status registers (CSRs), which only special instructions can reach. */
#pragma once

#include <stdbool.h>

#define csr_read(csr)                                                   \
    __extension__({                                                     \
        unsigned long value_;                                           \
        __asm__ volatile("csrr %0, " #csr : "=r"(value_) : : "memory"); \
        value_;                                                         \
    })

/* "memory" forbids the compiler to move loads and stores across the instruction. */
#define csr_write(csr, value) __asm__ volatile("csrw " #csr ", %0" : : "r"(value) : "memory")
#define csr_set(csr, bits) __asm__ volatile("csrs " #csr ", %0" : : "r"(bits) : "memory")
#define csr_clear(csr, bits) __asm__ volatile("csrc " #csr ", %0" : : "r"(bits) : "memory")

/* The main switch for all interrupts. */
#define MSTATUS_MIE (1UL << 3)

/* An interrupt's number is both its bit in mie and its code in mcause. */
#define INTERRUPT_TIMER 7

/* The top bit of mcause tells an interrupt from an exception. */
#define MCAUSE_INTERRUPT (1UL << (__riscv_xlen - 1))

static inline void interrupts_on(void)
{
    csr_set(mstatus, MSTATUS_MIE);
}

/* Returns whether they were on. */
static inline bool interrupts_off(void)
{
    bool were_on = csr_read(mstatus) & MSTATUS_MIE;

    csr_clear(mstatus, MSTATUS_MIE);
    return were_on;
}

/* Lets the CPU sleep until an interrupt comes. */
static inline void wait_for_interrupt(void)
{
    __asm__ volatile("wfi" : : : "memory");
}
