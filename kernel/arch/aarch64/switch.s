/*
 * The context switch. It is an ordinary call, so the compiler has already saved the registers that
 * a call may change, and only the callee-saved ones are left. Interrupts are masked throughout, so
 * those can wait below sp without moving it.
 */
#include "asm.h"

/* int arch_switch(os_task_t *from, os_task_t *to, irq_state_t irq) */
function arch_switch
    mrs     x9, cpacr_el1
    cbnz    x9, switch_with_fp
switch_integers:
    save    0, (SWITCH_X19 * WORD), SAVED_REGISTERS
    stur    x2, [sp, SWITCH_IRQ * WORD]
    mov     x9, sp
    str     x9, [x0, TASK_SAVED_SP]

resume:
    ldr     x9, [x1, TASK_SAVED_SP]
    mov     sp, x9
    ldr     x9, [x1, TASK_STACK_TOP]
    msr     tpidr_el0, x9
    ldr     w0, [x1, TASK_RESULT]
    ldur    x2, [sp, SWITCH_IRQ * WORD]
    restore (SWITCH_X19 * WORD), SAVED_REGISTERS
    msr     daif, x2
    ret
end arch_switch

/*
 * The FPU is on only while a task that has used it runs. Such a task wraps its own switch: it saves
 * its registers and turns the FPU off, and undoes both when it runs again. Others pay nothing.
 *
 * It saves more than a call must keep. The kernel has no other use for these registers, so a system
 * call can then leave a process's where they are.
 */
function switch_with_fp
    stp     x2, x30, [sp, -16]!
    .cfi_def_cfa_offset 16
    .cfi_offset x30, -WORD
    sub     sp, sp, FP_STATE
    .cfi_adjust_cfa_offset FP_STATE
    save_fp
    fpu_off

    mov     x2, DAIF_MASKED         /* come back with interrupts still masked */
    bl      switch_integers

    fpu_on  x9
    restore_fp
    add     sp, sp, FP_STATE
    .cfi_adjust_cfa_offset -FP_STATE
    ldp     x2, x30, [sp], 16
    .cfi_def_cfa_offset 0
    .cfi_restore x30
    msr     daif, x2
    ret
end switch_with_fp

/* void arch_leave(os_task_t *(*choose)(void)) */
function arch_leave
    .cfi_undefined x30
    mrs     x9, tpidr_el1
    ldr     x9, [x9, CPU_IRQ_STACK]
    mov     sp, x9
    fpu_off
    blr     x0
    mov     x1, x0
    b       resume
end arch_leave

/* A new task's first switch "returns" to task_begin, with arch_task_prepare()'s x19 and x20. */
function task_trampoline
    .cfi_undefined x30
    nop                             /* an unwinder looks just before a return address */
    .globl task_begin
task_begin:
#if CONFIG_CPUS > 1
    bl      sched_task_begin
#endif
    mov     x0, x20
    blr     x19
    bl      os_task_exit
end task_trampoline
