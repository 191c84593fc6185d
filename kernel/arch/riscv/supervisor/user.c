/* A process's first registers, and what its traps mean. user_entry.s has saved the registers. */
#include "kernel/arch/user.h"

#include "kernel/arch/arch.h"
#include "trap.h"
#include "trap_address.h"
#include "user_frame.h"

enum { ELF_RISCV = 243, COUNTER_TIME = 1 << 1 };

/* The rest, such as the previous mode and the vector unit, are zero: user mode, and off. */
#define STATUS_USER_XLEN (UINT64_C(3) << 32)

const uint16_t arch_elf_machine = ELF_RISCV;

/* Firmware may leave the cycle counters open, and they tell too much about other tasks. */
void arch_user_prepare_cpu(void)
{
    csr_write(scounteren, COUNTER_TIME);
}

void arch_user_enter(struct process *process, uintptr_t pc, uintptr_t sp, uintptr_t first,
                     uintptr_t second)
{
    _Alignas(16) uintptr_t frame[USER_WORDS] = {
        [USER_A0] = first,
        [USER_A0 + 1] = second,
        [USER_SP] = sp,
        [USER_PC] = pc,
        [USER_STATUS] = csr_read(sstatus) & STATUS_USER_XLEN,
        [USER_PROCESS] = (uintptr_t)process,
    };

    arch_user_prepare_cpu();
    user_start(frame);
}

static enum user_fault fault_of(uintptr_t cause)
{
    enum { FETCH_MISALIGNED, FETCH_ACCESS, ILLEGAL, BREAKPOINT };
    enum { LOAD_MISALIGNED = 4, LOAD_ACCESS, STORE_MISALIGNED, STORE_ACCESS };
    enum { FETCH_PAGE = 12, LOAD_PAGE = 13, STORE_PAGE = 15 };

    switch (cause) {
    case FETCH_ACCESS:
    case FETCH_PAGE:
        return USER_FAULT_EXECUTE;
    case LOAD_ACCESS:
    case LOAD_PAGE:
        return USER_FAULT_READ;
    case STORE_ACCESS:
    case STORE_PAGE:
        return USER_FAULT_WRITE;
    case FETCH_MISALIGNED:
    case LOAD_MISALIGNED:
    case STORE_MISALIGNED:
        return USER_FAULT_MISALIGNED;
    case BREAKPOINT:
        return USER_FAULT_BREAKPOINT;
    default:
        return USER_FAULT_INSTRUCTION;
    }
}

/* As for a task: the first FP instruction is illegal, and is tried again with the FPU on. */
static bool started_user_fpu(uintptr_t frame[USER_WORDS])
{
#ifdef __riscv_flen
    if (!(frame[USER_STATUS] & STATUS_FS)) {
        fpu_start();
        frame[USER_STATUS] |= csr_read(sstatus) & STATUS_FS;
        return frame[USER_STATUS] & STATUS_FS;
    }
#endif
    (void)frame;
    return false;
}

void user_trap(uintptr_t frame[USER_WORDS], uintptr_t cause)
{
    /* An interrupt is still pending, so unmasking takes it again, the kernel's usual way. */
    if ((intptr_t)cause < 0) {
        arch_irq_restore(IRQ_STATE_ON);
        return;
    }

    const enum user_fault fault = fault_of(cause);
    const uintptr_t address = trap_address(cause, frame[USER_PC], csr_read(stval));

    if (fault == USER_FAULT_INSTRUCTION && started_user_fpu(frame))
        return;
    arch_irq_restore(IRQ_STATE_ON);
    process_fault((struct process *)frame[USER_PROCESS], fault, frame[USER_PC], address);
}
