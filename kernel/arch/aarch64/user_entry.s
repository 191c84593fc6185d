/*
 * Into and out of user mode. A trap from EL0 finds sp where the return left it: at the frame.
 *
 * Only the integer registers that a C function may change are saved. C code and arch_switch() keep
 * the rest.
 */
#include "asm.h"

#define AT(slot) ((slot) * WORD)

    .section .text.user_vectors, "ax"
    .balign 2048
    .globl user_vectors
user_vectors:
    .cfi_startproc
    .cfi_undefined x30
    kernel_vectors
    vectors user_entry, user_interrupt
    .cfi_endproc

.macro save_user
    save    0, 0, SCRATCH_REGISTERS
    .cfi_undefined x30              /* backtraces end here */
    mrs     x9, elr_el1
    mrs     x10, spsr_el1
    stp     x9, x10, [sp, AT(USER_PC)]
    mrs     x9, sp_el0
    mrs     x10, tpidr_el0
    stp     x9, x10, [sp, AT(USER_SP)]
    ldp     x9, x4, [sp, AT(USER_KERNEL_TLS)] /* and the process */
    msr     tpidr_el0, x9
.endm

function user_entry
    .cfi_undefined x30
    save_user
    mrs     x9, esr_el1
    lsr     w9, w9, ESR_CLASS_SHIFT
    cmp     w9, CLASS_SVC
    b.ne    other_trap

    msr     daifclr, 6              /* interrupts and system errors */
    mov     x5, x8
    bl      process_call
    str     x0, [sp]

user_return:
    msr     daifset, 2
    ldr     x0, [sp, AT(USER_PROCESS)]
    bl      process_resume
    ldp     x9, x10, [sp, AT(USER_PC)]
    msr     elr_el1, x9
    msr     spsr_el1, x10
    ldp     x9, x10, [sp, AT(USER_SP)]
    msr     sp_el0, x9
    msr     tpidr_el0, x10
    restore 0, SCRATCH_REGISTERS
    .cfi_undefined x30
    eret

other_trap:
    cmp     w9, CLASS_FP_OFF
    b.ne    1f
    fpu_start x9
    b       user_return
1:  mov     x0, sp
    bl      user_trap
end user_entry

/* The interrupt is still pending, so unmasking takes it again, the kernel's usual way. */
function user_interrupt
    .cfi_undefined x30
    save_user
    msr     daifclr, 6
    isb
    b       user_return
end user_interrupt

function user_start
    .cfi_undefined x30
    msr     daifset, 2
    mov     sp, x0
    fpu_off
    .irp register, SAVED_REGISTERS
    mov     \register, 0
    .endr
    b       user_return
end user_start
