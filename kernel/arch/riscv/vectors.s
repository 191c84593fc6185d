/*
 * Where traps enter. Interrupts come often and must be quick; exceptions are rare and the stack
 * itself may be the cause. The table sends each kind its own way.
 */
#include "asm.h"

#define TRAPPED_PC 64               /* a DWARF column that no register uses */

    .section .text.trap_vectors, "ax"
    .balign 256
    .globl trap_vectors
trap_vectors:
    .cfi_startproc
    .cfi_undefined ra
#if TVEC_MODE == TVEC_VECTORED
    .option push
    .option norvc                   /* the hardware steps through the table in fours */
    .option norelax
    j       exception_entry
    .rept   15
    j       interrupt_entry
    .endr
    .option pop
#else
    /* The same choice in software, which has to borrow a register to make it. */
    csrrw   gp, CSR_SCRATCH, gp
    STORE   t0, CPU_SCRATCH(gp)
    csrr    t0, CSR_CAUSE
    bgez    t0, 1f
    LOAD    t0, CPU_SCRATCH(gp)
    csrrw   gp, CSR_SCRATCH, gp
    j       interrupt_entry
1:  LOAD    t0, CPU_SCRATCH(gp)
    csrrw   gp, CSR_SCRATCH, gp
    j       exception_entry
#endif
    .cfi_endproc

/*
 * An interrupt saves what a C function may change on the task's stack, and runs its handler on the
 * interrupt stack. To preempt the task it then calls arch_switch() as the task itself would have.
 *
 * What is always written lies at the top, so that a frame cannot step over the stack's canary.
 */
#ifdef __riscv_flen
#define FRAME_FP 0
#define FRAME_FCSR (20 * 8)
#else
#define FRAME_FCSR 0                /* unused, but it keeps sp aligned */
#endif
#define FRAME_SCRATCH (FRAME_FCSR + WORD)
#define FRAME_PC (FRAME_SCRATCH + 16 * WORD)
#define FRAME_STATUS (FRAME_PC + WORD)
#define FRAME_S0 (FRAME_STATUS + WORD)
#define FRAME (FRAME_S0 + WORD)

/* Jumps to `label` if the status in t0 says that the FPU is off. On, both FS bits are set. */
.macro unless_fp label
    slli    t1, t0, 8 * WORD - 15
    bgez    t1, \label
.endm

    .type interrupt_entry, @function
interrupt_entry:
    .cfi_startproc
    .cfi_signal_frame
    .cfi_return_column TRAPPED_PC
    .cfi_undefined TRAPPED_PC
    addi    sp, sp, -FRAME
    .cfi_def_cfa_offset FRAME
    save    FRAME, FRAME_SCRATCH, WORD, SCRATCH_REGISTERS
    save    FRAME, FRAME_S0, 0, s0
    csrr    t0, CSR_EPC
    STORE   t0, FRAME_PC(sp)
    .cfi_offset TRAPPED_PC, FRAME_PC - FRAME
    csrr    t0, CSR_STATUS
    STORE   t0, FRAME_STATUS(sp)
#ifdef __riscv_flen
    unless_fp 1f
    each_fp fsd, FRAME_FP, SCRATCH_FP_REGISTERS
    fscsr   t0, zero                /* a handler starts with the default rounding */
    STORE   t0, FRAME_FCSR(sp)
1:
#endif

    mv      s0, sp
    .cfi_def_cfa_register s0
    LOAD    sp, CPU_IRQ_STACK(gp)
    csrr    t0, CSR_CAUSE
    slli    t0, t0, WORD_SHIFT      /* which also drops the bit that says "interrupt" */
    LOAD    t1, CPU_HANDLERS(gp)
    add     t0, t0, t1
    LOAD    t0, (t0)
    jalr    t0
    mv      sp, s0
    .cfi_def_cfa_register sp
    call    sched_after_interrupt

    /* Other tasks may have trapped since, so the CSRs come from the frame too. */
    LOAD    t0, FRAME_STATUS(sp)
    csrw    CSR_STATUS, t0
#ifdef __riscv_flen
    unless_fp 2f
    each_fp fld, FRAME_FP, SCRATCH_FP_REGISTERS
    LOAD    t0, FRAME_FCSR(sp)
    fscsr   t0
2:
#endif
    LOAD    t0, FRAME_PC(sp)
    csrw    CSR_EPC, t0
    restore FRAME_S0, 0, s0
    restore FRAME_SCRATCH, WORD, SCRATCH_REGISTERS
#if RISCV_HAS_LR_SC
    sc.w    zero, zero, (sp)        /* an interrupted lr must fail, and a trap need not see to it */
#endif
    addi    sp, sp, FRAME
    .cfi_def_cfa_offset 0
    TRAP_RETURN
end interrupt_entry

/*
 * An exception trusts neither sp nor gp. It stores pc and x1 to x31, in that order, on the fault
 * stack, and passes them to trap_exception().
 */
#define X3_TO_X31 gp, tp, t0, t1, t2, s0, s1, a0, a1, a2, a3, a4, a5, a6, a7, \
    s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, t3, t4, t5, t6
#define ALL (32 * WORD)

    .type exception_entry, @function
exception_entry:
    .cfi_startproc
    .cfi_signal_frame
    .cfi_return_column TRAPPED_PC
    .cfi_undefined TRAPPED_PC
    csrrw   gp, CSR_SCRATCH, gp     /* the scratch register holds this CPU's struct cpu */
    STORE   sp, CPU_SCRATCH(gp)
    LOAD    sp, CPU_FAULT_STACK(gp)
    addi    sp, sp, -ALL
    .cfi_def_cfa_offset ALL
    save    ALL, WORD, 0, ra
    save    ALL, (3 * WORD), WORD, X3_TO_X31
    csrrw   t0, CSR_SCRATCH, gp
    STORE   t0, 3 * WORD(sp)
    LOAD    t0, CPU_SCRATCH(gp)
    STORE   t0, 2 * WORD(sp)
    .cfi_offset sp, 2 * WORD - ALL
    csrr    t0, CSR_EPC
    STORE   t0, 0(sp)
    .cfi_offset TRAPPED_PC, -ALL

    mv      a0, sp
    call    trap_exception

    restore WORD, 0, ra
    restore (3 * WORD), WORD, X3_TO_X31
    LOAD    sp, 2 * WORD(sp)
    TRAP_RETURN
end exception_entry
