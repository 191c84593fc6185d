/* A process's first registers, and its faults. user_entry.s has saved the registers. */
#include "kernel/arch/user.h"

#include "kernel/arch/arch.h"
#include "kernel/proc/elf.h"
#include "trap.h"

enum { CNTKCTL_VIRTUAL_COUNTER = 1 << 1 };

const uint16_t arch_elf_machine = ELF_MACHINE_AARCH64;

/* Firmware may leave the cycle counters open, and they tell too much about other tasks. */
static void open_only_the_clock(void)
{
    const unsigned monitors = sysreg_read(id_aa64dfr0_el1) >> 8 & 0xf;

    sysreg_write(cntkctl_el1, CNTKCTL_VIRTUAL_COUNTER);
    if (monitors != 0 && monitors != 0xf)
        sysreg_write(pmuserenr_el0, 0);
}

void arch_user_prepare_cpu(void)
{
    extern const char user_vectors[];

    open_only_the_clock();
    sysreg_write(vbar_el1, user_vectors);
}

void arch_user_enter(struct process *process, uintptr_t pc, uintptr_t sp, uintptr_t first,
                     uintptr_t second)
{
    _Alignas(16) uintptr_t frame[USER_WORDS] = {
        first,
        second,
        [USER_SP] = sp,
        [USER_PC] = pc,
        [USER_STATUS] = DAIF_ON, /* and level 0 */
        [USER_KERNEL_TLS] = sysreg_read(tpidr_el0),
        [USER_PROCESS] = (uintptr_t)process,
    };

    arch_user_prepare_cpu();
    user_start(frame);
}

void user_trap(const uintptr_t frame[USER_WORDS])
{
    const struct exception exception = exception_describe(frame[USER_PC], frame[USER_SP]);

    arch_irq_restore(IRQ_STATE_ON);
    process_fault((struct process *)frame[USER_PROCESS], exception.fault, frame[USER_PC],
                  exception.address);
}
