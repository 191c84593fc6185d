/* registers.h for RISC-V. */
#include "asm.h"

#define KEPT 8, 9, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27
#define FREE 1, 5, 6, 7, 10, 11, 12, 13, 14, 15, 16, 17, 28, 29, 30, 31
#define FREE_FP 0, 2, 3, 4, FREE

/* gp belongs to the CPU, and so changes when a task moves. */
#if CONFIG_CPUS > 1
#define FIXED 2, 4
#else
#define FIXED 2, 3, 4
#endif

/* The frame: the caller's registers, ours after the wait, and the arguments. */
#define OLD(n) ((n) * WORD)(sp)
#define NEW(n) ((32 + (n)) * WORD)(sp)
#define SEED OLD(10)
#define USE_FP OLD(11)
#define CALL OLD(12)
#define OLD_FP(n) (64 * WORD + (n) * 8)(sp)
#ifdef __riscv_flen
#define FRAME (64 * WORD + 32 * 8)
#else
#define FRAME (64 * WORD)
#endif

/* Adds one to a0 unless t0 equals t1. */
.macro count
    xor     t0, t0, t1
    snez    t0, t0
    add     a0, a0, t0
.endm

.macro count_integers numbers:vararg
    .irp n, \numbers
    LOAD    t0, NEW(\n)
    addi    t1, a1, \n
    count
    .endr
.endm

.macro count_fp numbers:vararg
    .irp n, \numbers
    fmv.x.d t0, f\n
    addi    t1, a1, 32 + \n
    count
    .endr
.endm

.macro fill
    .irp n, KEPT, FREE
    LOAD    x\n, SEED
    addi    x\n, x\n, \n
    .endr
.endm

function registers_changed
    addi    sp, sp, -FRAME
    .irp n, 1, 2, 3, 4, 10, 11, 12, KEPT
    STORE   x\n, OLD(\n)
    .endr
#ifdef __riscv_flen
    beqz    a1, 1f
    .irp n, KEPT
    fsd     f\n, OLD_FP(\n)
    .endr
    .irp n, KEPT, FREE_FP
    addi    t0, a0, 32 + \n
    fmv.d.x f\n, t0
    .endr
    andi    t0, a0, 0x7f            /* every flag, and four valid rounding modes */
    fscsr   t0, t0
    STORE   t0, OLD(0)
1:
#endif
    bnez    a2, 2f
    fill
    .rept   300
    nop
    .endr
    j       3f
2:  fill
    LOAD    t0, CALL
    jalr    t0
3:  .irp n, 2, 3, 4, KEPT, FREE
    STORE   x\n, NEW(\n)
    .endr

    li      a0, 0
    LOAD    a1, SEED
    LOAD    a2, CALL
    .irp n, FIXED
    LOAD    t0, NEW(\n)
    LOAD    t1, OLD(\n)
    count
    .endr
    count_integers KEPT
    bnez    a2, 4f
    count_integers FREE
4:
#ifdef __riscv_flen
    LOAD    t0, USE_FP
    beqz    t0, 6f
    count_fp KEPT
    bnez    a2, 5f
    count_fp FREE_FP
5:  LOAD    t0, OLD(0)
    fscsr   t0, t0
    andi    t1, a1, 0x7f
    count
    .irp n, KEPT
    fld     f\n, OLD_FP(\n)
    .endr
6:
#endif
    .irp n, 1, KEPT
    LOAD    x\n, OLD(\n)
    .endr
    addi    sp, sp, FRAME
    ret
end registers_changed

function fp_leftovers
    li      a0, 0
#ifdef __riscv_flen
    frcsr   a0
    .irp n, KEPT, FREE_FP
    fmv.x.d t0, f\n
    or      a0, a0, t0
    .endr
#endif
    ret
end fp_leftovers

function fp_scribble
#ifdef __riscv_flen
    li      t0, -1
    .irp n, FREE_FP
    fmv.d.x f\n, t0
    .endr
    li      t0, 0x9f
    fscsr   t0
#endif
    ret
end fp_scribble
