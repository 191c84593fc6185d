/* registers.h for AArch64. */
#include "asm.h"

#define KEPT 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29
#define FREE 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 30
#define KEPT_FP 8, 9, 10, 11, 12, 13, 14, 15 /* but only their lower halves */
#define FREE_FP 0, 1, 2, 3, 4, 5, 6, 7, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, \
    29, 30, 31

/* The frame: the caller's registers, ours after the wait, and the arguments. */
#define OLD(n) [sp, (n) * WORD]
#define NEW(n) [sp, (32 + (n)) * WORD]
#define SEED OLD(0)
#define USE_FP OLD(1)
#define CALL OLD(2)
#define OLD_TLS OLD(3)
#define OLD_FPCR OLD(4)
#define OLD_FP(n) OLD(n)
#define FRAME (64 * WORD)

#define FP_FLAGS 0x1f
#define FP_ROUNDING 0xc00000
#define CONDITIONS 0xf0000000

/* Adds one to x0 unless x9 equals x10. */
.macro count
    cmp     x9, x10
    cinc    x0, x0, ne
.endm

.macro count_integers numbers:vararg
    .irp n, \numbers
    ldr     x9, NEW(\n)
    add     x10, x1, \n
    count
    .endr
.endm

.macro count_lane register, lane, n
    mov     x9, \register\().d[\lane]
    add     x10, x1, 32 + \n
    count
.endm

.macro fill_lanes register, source
    dup     \register\().2d, \source
.endm

.macro or_lanes register
    mov     x9, \register\().d[0]
    mov     x10, \register\().d[1]
    orr     x0, x0, x9
    orr     x0, x0, x10
.endm

.macro fill
    .irp n, KEPT, FREE
    ldr     x\n, SEED
    add     x\n, x\n, \n
    .endr
.endm

function registers_changed
    sub     sp, sp, FRAME
    and     x1, x1, 1
    .irp n, 0, 1, 2, 30, KEPT
    str     x\n, OLD(\n)
    .endr
    mrs     x9, tpidr_el0
    str     x9, OLD_TLS
    cbz     x1, 1f
    .irp n, KEPT_FP
    str     d\n, OLD_FP(\n)
    .endr
    .irp n, KEPT_FP, FREE_FP
    add     x9, x0, 32 + \n
    fill_lanes v\n, x9
    .endr
    mrs     x9, fpcr
    str     x9, OLD_FPCR
    and     x9, x0, FP_ROUNDING
    msr     fpcr, x9
    and     x9, x0, FP_FLAGS
    msr     fpsr, x9

1:  cbnz    x2, 2f
    and     x9, x0, CONDITIONS
    msr     nzcv, x9
    fill
    .rept   300
    nop
    .endr
    b       3f
2:  fill
    ldr     x9, CALL
    blr     x9
3:  .irp n, KEPT, FREE
    str     x\n, NEW(\n)
    .endr
    mrs     x3, nzcv

    mov     x0, 0
    ldr     x1, SEED
    ldr     x2, CALL
    mrs     x9, tpidr_el0
    ldr     x10, OLD_TLS
    count
    count_integers KEPT
    cbnz    x2, 4f
    count_integers FREE
    mov     x9, x3
    and     x10, x1, CONDITIONS
    count

4:  ldr     x9, USE_FP
    cbz     x9, 6f
    .irp n, KEPT_FP
    count_lane v\n, 0, \n
    .endr
    cbnz    x2, 5f
    .irp n, FREE_FP
    count_lane v\n, 0, \n
    .endr
    .irp n, KEPT_FP, FREE_FP
    count_lane v\n, 1, \n
    .endr
5:  mrs     x9, fpsr
    and     x10, x1, FP_FLAGS
    count
    mrs     x9, fpcr
    and     x10, x1, FP_ROUNDING
    count
    ldr     x9, OLD_FPCR
    msr     fpcr, x9
    .irp n, KEPT_FP
    ldr     d\n, OLD_FP(\n)
    .endr

6:  .irp n, 30, KEPT
    ldr     x\n, OLD(\n)
    .endr
    add     sp, sp, FRAME
    ret
end registers_changed

function fp_leftovers
    mrs     x0, fpsr
    mrs     x9, fpcr
    orr     x0, x0, x9
    .irp n, KEPT_FP, FREE_FP
    or_lanes v\n
    .endr
    ret
end fp_leftovers

.macro fill_upper register
    mov     \register\().d[1], x9
.endm

function fp_scribble
    mov     x9, -1
    .irp n, FREE_FP
    fill_lanes v\n, x9
    .endr
    .irp n, KEPT_FP
    fill_upper v\n
    .endr
    mov     x9, FP_FLAGS
    msr     fpsr, x9
    mov     x9, FP_ROUNDING
    msr     fpcr, x9
    ret
end fp_scribble
