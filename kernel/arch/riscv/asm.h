/* Macros for the assembly files, so that one text serves rv32 and rv64. */
#ifndef RISCV_ASM_H
#define RISCV_ASM_H

#include "layout.h"

#if WORD == 8
#define WORD_SHIFT 3
#define LOAD ld
#define STORE sd
#define LOAD_RESERVED lr.d
#define STORE_CONDITIONAL sc.d
#else
#define WORD_SHIFT 2
#define LOAD lw
#define STORE sw
#define LOAD_RESERVED lr.w
#define STORE_CONDITIONAL sc.w
#endif

/* clang-format off */
.macro function name
    .section .text.\name, "ax"
    .balign 4
    .globl \name
    .type \name, @function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

/*
 * Stores or loads registers at sp + at, sp + at + step, and so on. The .cfi lines tell debuggers
 * and our own backtrace where each one went; `frame` is the distance from sp up to the caller's sp.
 */
.macro save frame, at, step, registers:vararg
    .set .Lat, \at
    .irp register, \registers
    STORE \register, .Lat(sp)
    .cfi_offset \register, .Lat - (\frame)
    .set .Lat, .Lat + (\step)
    .endr
.endm

.macro restore at, step, registers:vararg
    .set .Lat, \at
    .irp register, \registers
    LOAD \register, .Lat(sp)
    .cfi_restore \register
    .set .Lat, .Lat + (\step)
    .endr
.endm

/* Applies fsd or fld to FP registers at sp + at and upwards. */
.macro each_fp instruction, at, registers:vararg
    .set .Lat, \at
    .irp register, \registers
    \instruction \register, .Lat(sp)
    .set .Lat, .Lat + 8
    .endr
.endm

#define SAVED_REGISTERS s0, s1, s2, s3, s4, s5, s6, s7, s8, s9, s10, s11
#define SAVED_FP_REGISTERS fs0, fs1, fs2, fs3, fs4, fs5, fs6, fs7, fs8, fs9, fs10, fs11
#define SCRATCH_REGISTERS ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
#define SCRATCH_FP_REGISTERS ft0, ft1, ft2, ft3, ft4, ft5, ft6, ft7, ft8, ft9, ft10, ft11, \
    fa0, fa1, fa2, fa3, fa4, fa5, fa6, fa7
/* clang-format on */

#endif
