/* Macros for the assembly files. */
#ifndef AARCH64_ASM_H
#define AARCH64_ASM_H

#include "layout.h"

/* clang-format off */
.macro function name
    .section .text.\name, "ax"
    .balign 4
    .globl \name
    .type \name, %function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

/* Forms an address relative to pc, so it is physical while the MMU is off. */
.macro address register, symbol
    adrp    \register, \symbol
    add     \register, \register, :lo12:\symbol
.endm

/*
 * Stores or loads pairs of registers at sp + at and upwards. The .cfi lines tell debuggers and our
 * own backtrace where each one went; `frame` is the distance from sp up to the caller's sp.
 */
.macro save frame, at, first, second, rest:vararg
    stp     \first, \second, [sp, \at]
    .cfi_offset \first, (\at) - (\frame)
    .cfi_offset \second, (\at) + WORD - (\frame)
    .ifnb \rest
    save    \frame, (\at + 2 * WORD), \rest
    .endif
.endm

.macro restore at, first, second, rest:vararg
    ldp     \first, \second, [sp, \at]
    .cfi_restore \first
    .cfi_restore \second
    .ifnb \rest
    restore (\at + 2 * WORD), \rest
    .endif
.endm

#define SAVED_REGISTERS x19, x20, x21, x22, x23, x24, x25, x26, x27, x28, x29, x30
#define X0_TO_X17 x0, x1, x2, x3, x4, x5, x6, x7, x8, x9, x10, x11, x12, x13, x14, x15, x16, x17
#define SCRATCH_REGISTERS X0_TO_X17, x18, x30
#define ALL_32 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, \
    23, 24, 25, 26, 27, 28, 29, 30, 31

/* The whole state of the FPU, at sp. These two change x9 and x10. */
#define FP_STATE (32 * 16 + 2 * WORD)

.macro each_fp instruction
    mov     x9, sp
    \instruction {v0.2d - v3.2d}, [x9], 64
    \instruction {v4.2d - v7.2d}, [x9], 64
    \instruction {v8.2d - v11.2d}, [x9], 64
    \instruction {v12.2d - v15.2d}, [x9], 64
    \instruction {v16.2d - v19.2d}, [x9], 64
    \instruction {v20.2d - v23.2d}, [x9], 64
    \instruction {v24.2d - v27.2d}, [x9], 64
    \instruction {v28.2d - v31.2d}, [x9], 64
.endm

.macro save_fp
    each_fp st1
    mrs     x10, fpsr
    str     x10, [x9]
    mrs     x10, fpcr
    str     x10, [x9, WORD]
.endm

.macro restore_fp
    each_fp ld1
    ldp     x9, x10, [x9]
    msr     fpsr, x9
    msr     fpcr, x10
.endm

.macro fpu_on scratch
    mov     \scratch, CPACR_FP_ON
    msr     cpacr_el1, \scratch
    isb
.endm

.macro fpu_off
    msr     cpacr_el1, xzr
    isb
.endm

/* Turns the FPU on, with nothing left in it of its last user. */
.macro fpu_start scratch
    fpu_on  \scratch
    .irp n, ALL_32
    movi    d\n, 0                  /* which clears the upper half too */
    .endr
    msr     fpsr, xzr
    msr     fpcr, xzr
.endm

/* Four entries of a vector table. The last two are for a FIQ and for a system error. */
.macro vectors exception, interrupt
    .irp target, \exception, \interrupt, exception_entry, exception_entry
    .balign 128
    b       \target
    .endr
.endm

/* For traps from EL1: on EL0's stack, which we never use, and on its own. */
.macro kernel_vectors
    vectors exception_entry, exception_entry
    vectors exception_entry, interrupt_entry
.endm
/* clang-format on */

#endif
