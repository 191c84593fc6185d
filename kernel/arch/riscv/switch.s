/*
 * The context switch. It is an ordinary call, so the compiler has already saved the registers that
 * a call may change, and only the callee-saved ones are left. Interrupts are masked throughout, so
 * those can wait below sp without moving it.
 */
#include "asm.h"

/* int arch_switch(os_task_t *from, os_task_t *to, irq_state_t irq) */
function arch_switch
#ifdef __riscv_flen
    csrr    t0, CSR_STATUS
    li      t1, STATUS_FS
    and     t0, t0, t1
    bnez    t0, switch_with_fp
    andi    a2, a2, STATUS_IE
switch_integers:
#endif
    save    0, (SWITCH_RA * WORD), 0, ra
    STORE   a2, SWITCH_IRQ * WORD(sp)
    save    0, (SWITCH_S0 * WORD), (-WORD), SAVED_REGISTERS
    STORE   sp, TASK_SAVED_SP(a0)

resume:
    LOAD    sp, TASK_SAVED_SP(a1)
    LOAD    tp, TASK_STACK_TOP(a1)
    lw      a0, TASK_RESULT(a1)
    restore (SWITCH_RA * WORD), 0, ra
    LOAD    a2, SWITCH_IRQ * WORD(sp)
    restore (SWITCH_S0 * WORD), (-WORD), SAVED_REGISTERS
    csrs    CSR_STATUS, a2
    ret
end arch_switch

#ifdef __riscv_flen
/*
 * The FPU is on only while a task that has used it runs. Such a task wraps its own switch: it saves
 * its registers and turns the FPU off, and undoes both when it runs again. Others pay nothing.
 */
#define FP_FCSR (12 * 8)
#define FP_IRQ (FP_FCSR + 8)
#define FP_RA (FP_IRQ + 8)
#define FP_FRAME (FP_RA + 16)

function switch_with_fp
    addi    sp, sp, -FP_FRAME
    .cfi_def_cfa_offset FP_FRAME
    save    FP_FRAME, FP_RA, 0, ra
    STORE   a2, FP_IRQ(sp)
    each_fp fsd, 0, SAVED_FP_REGISTERS
    frcsr   t0
    STORE   t0, FP_FCSR(sp)
    csrc    CSR_STATUS, t1

    li      a2, 0                   /* come back with interrupts still masked */
    jal     switch_integers

    li      t1, STATUS_FS
    csrs    CSR_STATUS, t1
    each_fp fld, 0, SAVED_FP_REGISTERS
    LOAD    t0, FP_FCSR(sp)
    fscsr   t0
    LOAD    a2, FP_IRQ(sp)
    restore FP_RA, 0, ra
    addi    sp, sp, FP_FRAME
    .cfi_def_cfa_offset 0
    andi    a2, a2, STATUS_IE
    csrs    CSR_STATUS, a2
    ret
end switch_with_fp

/* Turns the FPU on, with nothing left in it of its last user. */
function fpu_start
    li      t0, STATUS_FS
    csrs    CSR_STATUS, t0
    .irp register, SAVED_FP_REGISTERS, SCRATCH_FP_REGISTERS
    fcvt.d.w \register, zero
    .endr
    fscsr   zero
    ret
end fpu_start
#endif

/* void arch_leave(os_task_t *(*choose)(void)) */
function arch_leave
    .cfi_undefined ra
    LOAD    sp, CPU_IRQ_STACK(gp)
    li      t0, STATUS_FS
    csrc    CSR_STATUS, t0
    jalr    a0
    mv      a1, a0
    j       resume                  /* the linker would shorten `tail`, but not its debug range */
end arch_leave

/* A new task's first switch "returns" to task_begin, with what arch_task_prepare() left in s0, s1. */
function task_trampoline
    .cfi_undefined ra
    nop                             /* an unwinder looks just before a return address */
    .globl task_begin
task_begin:
#if CONFIG_CPUS > 1
    call    sched_task_begin
#endif
    mv      a0, s1
    jalr    s0
    call    os_task_exit
end task_trampoline
