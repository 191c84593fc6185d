/* Decides what an exception means. vectors.s has saved the registers and changed stacks. */
#include "trap.h"

#include "kernel/arch/arch.h"
#include "kernel/cpu.h"
#include "kernel/fault_report.h"
#include "kernel/sections.h"
#include "lib/string.h"

enum {
    CLASS_FETCH_FROM_EL0 = 0x20,
    CLASS_FETCH = 0x21,
    CLASS_MISALIGNED_PC = 0x22,
    CLASS_DATA_FROM_EL0 = 0x24,
    CLASS_DATA = 0x25,
    CLASS_MISALIGNED_SP = 0x26,
    CLASS_SYSTEM_ERROR = 0x2f,
    CLASS_BREAKPOINT = 0x3c,
};

/* The rest of an abort's syndrome. Each status below the first here is the page tables' refusal. */
enum { ABORT_STATUS = 0x3f, ABORT_WRITE = 1 << 6 };
enum { STATUS_EXTERNAL = 0x10, STATUS_MISALIGNED = 0x21 };

static struct exception data_abort(uintptr_t syndrome, uintptr_t address)
{
    const unsigned status = syndrome & ABORT_STATUS;
    const bool write = syndrome & ABORT_WRITE;
    const enum user_fault fault = write ? USER_FAULT_WRITE : USER_FAULT_READ;

    if (status == STATUS_MISALIGNED)
        return (struct exception){write ? "misaligned store" : "misaligned load",
                                  USER_FAULT_MISALIGNED, address};
    if (status < STATUS_EXTERNAL)
        return (struct exception){write ? "store page fault" : "load page fault", fault, address};
    return (struct exception){write ? "store access fault" : "load access fault", fault, address};
}

struct exception exception_describe(uintptr_t pc, uintptr_t sp)
{
    const uint32_t syndrome = (uint32_t)sysreg_read(esr_el1);

    switch (syndrome >> ESR_CLASS_SHIFT) {
    case CLASS_DATA_FROM_EL0:
    case CLASS_DATA:
        return data_abort(syndrome, sysreg_read(far_el1));
    case CLASS_FETCH_FROM_EL0:
    case CLASS_FETCH:
        return (struct exception){(syndrome & ABORT_STATUS) < STATUS_EXTERNAL
                                      ? "instruction page fault"
                                      : "instruction access fault",
                                  USER_FAULT_EXECUTE, pc};
    case CLASS_MISALIGNED_PC:
        return (struct exception){"misaligned instruction", USER_FAULT_MISALIGNED, pc};
    case CLASS_MISALIGNED_SP:
        return (struct exception){"misaligned stack pointer", USER_FAULT_MISALIGNED, sp};
    case CLASS_BREAKPOINT:
        return (struct exception){"breakpoint", USER_FAULT_BREAKPOINT, pc};
    case CLASS_SVC:
        return (struct exception){"system call from the kernel", USER_FAULT_INSTRUCTION, pc};
    case CLASS_SYSTEM_ERROR:
        return (struct exception){"system error, from an earlier access", USER_FAULT_WRITE, 0};
    default:
        return (struct exception){"illegal instruction", USER_FAULT_INSTRUCTION, pc};
    }
}

void trap_exception(const uintptr_t registers[33])
{
    struct unwind_frame frame = {.pc = registers[32]};
    const struct exception exception = exception_describe(frame.pc, registers[ARCH_DWARF_SP]);

    memcpy(frame.registers, registers, sizeof frame.registers);
    fault_from_trap(exception.name, exception.address, &frame);
}

/* Init code is gone once tasks run. */
static bool follows_code(uintptr_t address)
{
    return (address > TEXT_START && address <= TEXT_END) ||
           (!arch_cpu()->current && address > INIT_TEXT_START && address <= INIT_TEXT_END);
}

bool arch_is_return_address(uintptr_t value)
{
    if (value % 4 != 0 || !follows_code(value))
        return false;

    const uint32_t before = ((const uint32_t *)value)[-1];

    return (before & 0xfc000000) == 0x94000000 /* bl */ ||
           (before & 0xfffffc1f) == 0xd63f0000 /* blr */;
}
