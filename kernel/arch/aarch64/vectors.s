/*
 * Where traps enter. Interrupts come often and must be quick; exceptions are rare and the stack
 * itself may be the cause. The table sends each kind its own way.
 */
#include "asm.h"

#define TRAPPED_PC 32               /* the DWARF column of pc */

/* The first process changes to the longer table in user_entry.s. Other images never link that. */
    .section .text.trap_vectors, "ax"
    .balign 2048
    .globl trap_vectors, exception_entry, interrupt_entry
trap_vectors:
    .cfi_startproc
    .cfi_undefined x30
    kernel_vectors
    .cfi_endproc

/*
 * An interrupt saves what a C function may change on the task's stack, and runs its handler on the
 * interrupt stack. To preempt the task it then calls arch_switch() as the task itself would have.
 * If the task has the FPU on, that state goes below the frame, and x20 remembers it.
 */
#define FRAME_PC (22 * WORD)
#define FRAME (24 * WORD)

    .type interrupt_entry, %function
interrupt_entry:
    .cfi_startproc
    .cfi_signal_frame
    .cfi_return_column TRAPPED_PC
    .cfi_undefined TRAPPED_PC
    sub     sp, sp, FRAME
    .cfi_def_cfa_offset FRAME
    save    FRAME, 0, SCRATCH_REGISTERS, x19, x20
    mrs     x0, elr_el1
    mrs     x1, spsr_el1
    stp     x0, x1, [sp, FRAME_PC]
    .cfi_offset TRAPPED_PC, FRAME_PC - FRAME
    mov     x19, sp
    .cfi_def_cfa_register x19
    mrs     x20, cpacr_el1
    cbz     x20, 1f
    sub     sp, sp, FP_STATE
    save_fp
    msr     fpcr, xzr               /* a handler starts with the default rounding */
    mov     x20, FP_STATE

1:  mrs     x0, tpidr_el1
    ldr     x1, [x0, CPU_IRQ_STACK]
    mov     sp, x1
    ldr     x0, [x0, CPU_SERVE]
    blr     x0
    sub     sp, x19, x20

    /* Whether the task or the handler turned it on, nothing in the FPU is needed now. */
    mrs     x0, cpacr_el1
    cbz     x0, 2f
    fpu_off
2:  bl      sched_after_interrupt
    cbz     x20, 3f
    fpu_on  x9
    restore_fp
    mov     sp, x19

    /* Other tasks may have trapped since, so these come from the frame too. */
3:  .cfi_def_cfa_register sp
    ldp     x0, x1, [sp, FRAME_PC]
    msr     elr_el1, x0
    msr     spsr_el1, x1
    restore 0, SCRATCH_REGISTERS, x19, x20
    add     sp, sp, FRAME
    .cfi_def_cfa_offset 0
    eret                            /* which also makes an interrupted ldxr fail */
end interrupt_entry

/*
 * An exception does not trust sp, and borrows SP_EL0, which is idle in the kernel, to free a
 * register. A task's first FP instruction is tried again with the FPU on. Anything else is fatal:
 * x0 to x30, sp and pc go on the fault stack, in that order, for trap_exception().
 */
#define ALL (34 * WORD)

    .type exception_entry, %function
exception_entry:
    .cfi_startproc
    .cfi_signal_frame
    .cfi_return_column TRAPPED_PC
    .cfi_undefined TRAPPED_PC
    msr     sp_el0, x0
    mrs     x0, esr_el1
    lsr     w0, w0, ESR_CLASS_SHIFT
    cmp     w0, CLASS_FP_OFF
    b.ne    1f
    fpu_start x0
    msr     esr_el1, xzr            /* a FIQ does not write it, and must not pass for this */
    mrs     x0, sp_el0
    eret

1:  mrs     x0, tpidr_el1
    str     x1, [x0, CPU_SCRATCH]
    ldr     x1, [x0, CPU_FAULT_STACK]
    mov     x0, sp
    sub     sp, x1, ALL
    .cfi_def_cfa_offset ALL
    mrs     x1, elr_el1
    stp     x0, x1, [sp, 31 * WORD]
    .cfi_offset sp, 31 * WORD - ALL
    .cfi_offset TRAPPED_PC, 32 * WORD - ALL
    mrs     x0, tpidr_el1
    ldr     x1, [x0, CPU_SCRATCH]
    mrs     x0, sp_el0
    save    ALL, 0, X0_TO_X17, x18, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28, x29
    str     x30, [sp, 30 * WORD]
    .cfi_offset x30, 30 * WORD - ALL
    mov     x0, sp
    bl      trap_exception
    udf     0                       /* never reached, but GDB looks the return address up here */
end exception_entry
