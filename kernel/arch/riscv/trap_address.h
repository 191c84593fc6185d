/* The address that an exception is about. Plain arithmetic, so the host can test it. */
#ifndef RISCV_TRAP_ADDRESS_H
#define RISCV_TRAP_ADDRESS_H

#include <stdint.h>

enum {
    CAUSE_FETCH_ACCESS = 1,
    CAUSE_ILLEGAL_INSTRUCTION = 2,
    CAUSE_BREAKPOINT = 3,
    CAUSE_FETCH_PAGE = 12,
};

static inline uintptr_t trap_address(uintptr_t cause, uintptr_t pc, uintptr_t tval)
{
    switch (cause) {
    case CAUSE_ILLEGAL_INSTRUCTION:
    case CAUSE_BREAKPOINT:
        return pc; /* tval has the instruction, or nothing */
    case CAUSE_FETCH_ACCESS:
    case CAUSE_FETCH_PAGE:
        /*
         * Some SiFive cores do not sign-extend tval here (erratum CIP-453). The fault lies at pc or
         * in the second half of that instruction, so the low bits are enough.
         */
        return pc + ((tval - pc) & 2);
    default:
        return tval;
    }
}

#endif
