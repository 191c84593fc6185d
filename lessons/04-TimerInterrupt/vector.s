/*
 * Where the CPU jumps on a trap. The interrupted code made no call and must notice nothing, so
 * we save the registers that a C function may overwrite. trap_handler() preserves the others.
 */
#include "asm.h"

/* Applies STORE or LOAD to each of the 16 registers and its place on the stack. */
.macro each_register operation
    .set offset, 0
    .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
        \operation \register, offset(sp)
        .set offset, offset + WORD
    .endr
.endm

    .text
    .globl trap_vector
    .balign 4
trap_vector:
    csrw mscratch, t0               /* a spare CSR, to free one register for a moment */
    csrr t0, mcause
    bgez t0, exception              /* top bit clear: not an interrupt */
    csrr t0, mscratch

    addi sp, sp, -16*WORD
    each_register STORE
    call trap_handler
    each_register LOAD
    addi sp, sp, 16*WORD
    mret                            /* jumps to mepc, and turns interrupts on again */

/* An exception is a bug. As in start.s, we report it without trusting sp. */
exception:
    la sp, stack_top
    csrr a0, mcause
    csrr a1, mepc
    tail unexpected_trap
