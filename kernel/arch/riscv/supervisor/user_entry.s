/*
 * Into and out of user mode. While a process runs, stvec points here and sscratch at its frame, so
 * the kernel's own traps never have to ask where they came from.
 *
 * Only what a C function may change is saved. C code and arch_switch() keep the rest.
 */
#include "asm.h"
#include "user_frame.h"

#define AT(slot) ((slot) * WORD)

/* Applies fsd or fld to the frame if the status in t0 says that the FPU is on. */
.macro if_fp instruction
#ifdef __riscv_flen
    slli    t2, t0, 8 * WORD - 15
    bgez    t2, 1f
    each_fp \instruction, AT(USER_FP), SCRATCH_FP_REGISTERS
1:
#endif
.endm

function user_entry
    .cfi_undefined ra               /* backtraces end here */
    csrrw   sp, sscratch, sp
    .set    .Lslot, USER_SCRATCH
    .irp register, SCRATCH_REGISTERS, gp, tp
    STORE   \register, AT(.Lslot)(sp)
    .set    .Lslot, .Lslot + 1
    .endr
    LOAD    gp, AT(USER_KERNEL_GP)(sp)
    LOAD    tp, AT(USER_KERNEL_TP)(sp)
    csrrw   t0, sscratch, gp
    STORE   t0, AT(USER_SP)(sp)
    lla     t0, trap_vectors + TVEC_MODE
    csrw    stvec, t0
    csrr    t0, sstatus
    STORE   t0, AT(USER_STATUS)(sp)
    if_fp   fsd
    csrr    t1, sepc
    csrr    t0, scause
    li      t2, CAUSE_USER_ECALL
    bne     t0, t2, other_trap

    addi    t1, t1, 4
    STORE   t1, AT(USER_PC)(sp)
    csrsi   sstatus, STATUS_IE
    LOAD    a4, AT(USER_PROCESS)(sp)
    mv      a5, a7
    call    process_call
    STORE   a0, AT(USER_A0)(sp)

user_return:
    csrci   sstatus, STATUS_IE
    LOAD    a0, AT(USER_PROCESS)(sp)
    call    process_resume
    LOAD    t0, AT(USER_STATUS)(sp)
    csrw    sstatus, t0
    if_fp   fld
    LOAD    t0, AT(USER_PC)(sp)
    csrw    sepc, t0
    lla     t0, user_entry
    csrw    stvec, t0
    csrw    sscratch, sp
    STORE   gp, AT(USER_KERNEL_GP)(sp) /* it names the CPU, so it is noted afresh each time */
    .set    .Lslot, USER_SCRATCH
    .irp register, SCRATCH_REGISTERS, gp, tp
    LOAD    \register, AT(.Lslot)(sp)
    .set    .Lslot, .Lslot + 1
    .endr
    sc.w    zero, zero, (sp)        /* an interrupted lr must fail */
    LOAD    sp, AT(USER_SP)(sp)
    sret

other_trap:
    STORE   t1, AT(USER_PC)(sp)
    mv      a0, sp
    mv      a1, t0
    call    user_trap
    j       user_return
end user_entry

function user_start
    .cfi_undefined ra
    mv      sp, a0
    STORE   tp, AT(USER_KERNEL_TP)(sp)
    .irp register, SAVED_REGISTERS
    li      \register, 0
    .endr
    lla     t0, user_return
    jr      t0
end user_start
