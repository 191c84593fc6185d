/* void context_switch(struct context *save, const struct context *load): see context.h. */
#include "asm.h"

    .text
    .globl context_switch
context_switch:
    STORE ra,   0*WORD(a0)          /* a0 is the first argument: save */
    STORE sp,   1*WORD(a0)
    STORE s0,   2*WORD(a0)
    STORE s1,   3*WORD(a0)
    STORE s2,   4*WORD(a0)
    STORE s3,   5*WORD(a0)
    STORE s4,   6*WORD(a0)
    STORE s5,   7*WORD(a0)
    STORE s6,   8*WORD(a0)
    STORE s7,   9*WORD(a0)
    STORE s8,  10*WORD(a0)
    STORE s9,  11*WORD(a0)
    STORE s10, 12*WORD(a0)
    STORE s11, 13*WORD(a0)

    LOAD ra,   0*WORD(a1)           /* a1 is the second argument: load */
    LOAD sp,   1*WORD(a1)           /* from here on we are on the other stack */
    LOAD s0,   2*WORD(a1)
    LOAD s1,   3*WORD(a1)
    LOAD s2,   4*WORD(a1)
    LOAD s3,   5*WORD(a1)
    LOAD s4,   6*WORD(a1)
    LOAD s5,   7*WORD(a1)
    LOAD s6,   8*WORD(a1)
    LOAD s7,   9*WORD(a1)
    LOAD s8,  10*WORD(a1)
    LOAD s9,  11*WORD(a1)
    LOAD s10, 12*WORD(a1)
    LOAD s11, 13*WORD(a1)

    ret                             /* jumps to ra, which is now the other context's */
