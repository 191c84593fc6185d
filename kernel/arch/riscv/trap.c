/* Decides what a trap means. vectors.s has saved the registers and changed stacks. */
#include "trap.h"

#include "kernel/arch/arch.h"
#include "kernel/cpu.h"
#include "kernel/fault_report.h"
#include "kernel/irq.h"
#include "kernel/sched/timeout.h"
#include "kernel/sections.h"
#include "lib/string.h"
#include "trap_address.h"

static void unexpected(void)
{
    fault_fatal(OS_FAULT_TRAP, "unexpected interrupt", (void *)csr_read(CSR_CAUSE));
}

#define HANDLER(cause)                                  \
    ((cause) == CAUSE_SOFTWARE   ? software_interrupt   \
     : (cause) == CAUSE_TIMER    ? timeout_interrupt    \
     : (cause) == CAUSE_EXTERNAL ? irq_controller_serve \
                                 : unexpected)
#define FOUR_HANDLERS(cause) \
    HANDLER(cause), HANDLER((cause) + 1), HANDLER((cause) + 2), HANDLER((cause) + 3)

void (*const interrupt_handlers[16])(void) = {FOUR_HANDLERS(0), FOUR_HANDLERS(4), FOUR_HANDLERS(8),
                                              FOUR_HANDLERS(12)};

void arch_software_interrupt_set_enabled(bool enabled)
{
    if (enabled)
        csr_set(CSR_IE, 1 << CAUSE_SOFTWARE);
    else
        csr_clear(CSR_IE, 1 << CAUSE_SOFTWARE);
}

static const char *exception_name(uintptr_t cause)
{
    static const char *const names[] = {
        [0] = "misaligned instruction",   [1] = "instruction access fault",
        [2] = "illegal instruction",      [3] = "breakpoint",
        [4] = "misaligned load",          [5] = "load access fault",
        [6] = "misaligned store",         [7] = "store access fault",
        [8] = "ecall from user mode",     [9] = "ecall from supervisor mode",
        [11] = "ecall from machine mode", [12] = "instruction page fault",
        [13] = "load page fault",         [15] = "store page fault",
    };

    return cause < ARRAY_SIZE(names) && names[cause] ? names[cause] : "unknown exception";
}

/*
 * A task's first FP instruction is illegal, because the FPU is off. Turn it on and try again; an
 * instruction that is illegal for another reason comes back here with the FPU on.
 */
static bool started_fpu(uintptr_t cause)
{
#ifdef __riscv_flen
    if (cause == CAUSE_ILLEGAL_INSTRUCTION && !(csr_read(CSR_STATUS) & STATUS_FS)) {
        fpu_start();
        return csr_read(CSR_STATUS) & STATUS_FS;
    }
#endif
    (void)cause;
    return false;
}

void trap_exception(const uintptr_t registers[32])
{
    const uintptr_t cause = csr_read(CSR_CAUSE);

    if (started_fpu(cause))
        return;

    struct unwind_frame frame = {.pc = registers[0]};

    memcpy(&frame.registers[1], &registers[1], 31 * sizeof registers[0]);
    fault_from_trap(exception_name(cause), trap_address(cause, frame.pc, csr_read(CSR_TVAL)),
                    &frame);
}

/* Init code is gone once tasks run. */
static bool follows_code(uintptr_t address)
{
    return (address >= TEXT_START + 4 && address <= TEXT_END) ||
           (!arch_cpu()->current && address >= INIT_TEXT_START + 4 && address <= INIT_TEXT_END);
}

bool arch_is_return_address(uintptr_t value)
{
    enum { CALL_MASK = 0xfff, JAL_RA = 0x0ef, JALR_RA = 0x0e7 };
    enum { C_JALR_MASK = 0xf07f, C_JALR = 0x9002, C_JAL_MASK = 0xe003, C_JAL = 0x2001 };

    if (value % 2 != 0 || !follows_code(value))
        return false;

    const uint16_t *code = (const uint16_t *)value;

    return (code[-2] & CALL_MASK) == JAL_RA || (code[-2] & CALL_MASK) == JALR_RA ||
           (code[-1] & C_JALR_MASK) == C_JALR || (WORD == 4 && (code[-1] & C_JAL_MASK) == C_JAL);
}
