/* Times each stretch with interrupts masked, less the probe's own instructions. See hooks.s. */
#include "asm.h"

/* The members of masked_state; report.c has the structure. */
#define OPENED_AT (0 * WORD)
#define STARTED (1 * WORD)
#define LONGEST (2 * WORD)
#define LONGEST_FROM (3 * WORD)
#define LONGEST_TO (4 * WORD)

/* The instructions of a call within a stretch, and of the calls at its ends. report.c checks them. */
#define OWN_WITHIN 25
#define OWN_AT_ENDS 24

/* a0 has the bits that are about to be set in the status. The caller has room for two registers. */
function masked_probe
    STORE   t0, 16(sp)
    STORE   t1, 24(sp)
    lla     t1, masked_state
    csrr    t0, CSR_STATUS
    or      a0, a0, t0
    andi    a0, a0, STATUS_IE
    LOAD    t0, OPENED_AT(t1)
    bnez    a0, unmasking
    beqz    t0, opening
    LOAD    t0, STARTED(t1)
    addi    t0, t0, OWN_WITHIN
    STORE   t0, STARTED(t1)
done:
    LOAD    t0, 16(sp)
    LOAD    t1, 24(sp)
    ret

opening:
    STORE   ra, OPENED_AT(t1)
    rdinstret t0
    STORE   t0, STARTED(t1)
    j       done

unmasking:
    beqz    t0, done
    rdinstret a0
    LOAD    t0, STARTED(t1)
    sub     a0, a0, t0
    addi    a0, a0, -OWN_AT_ENDS
    LOAD    t0, LONGEST(t1)
    bleu    a0, t0, 1f
    STORE   a0, LONGEST(t1)
    LOAD    t0, OPENED_AT(t1)
    STORE   t0, LONGEST_FROM(t1)
    STORE   ra, LONGEST_TO(t1)
1:  STORE   zero, OPENED_AT(t1)
    j       done
end masked_probe

/* A trap masks interrupts without an instruction, so it comes here on its way to the kernel. */
#define CAUSES 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15

    .section .text.probe_vectors, "ax"
    .balign 256
    .globl probe_vectors
    .type probe_vectors, @function
probe_vectors:
#if TVEC_MODE == TVEC_VECTORED
    .option push
    .option norvc
    .option norelax
    .irp cause, CAUSES
    j       vector_\cause
    .endr
    .option pop
    .irp cause, CAUSES
vector_\cause:
    probe_masked "j trap_vectors + 4 * \cause"
    .endr
#else
    probe_masked "j trap_vectors"
#endif
    .size probe_vectors, . - probe_vectors
