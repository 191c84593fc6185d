/* What the assembly files call, and the meaning of an exception's syndrome. */
#ifndef AARCH64_TRAP_H
#define AARCH64_TRAP_H

#include "kernel/arch/user.h"
#include "layout.h"

struct exception {
    const char *name;
    enum user_fault fault;
    uintptr_t address;
};

/* Describes the exception that has just been taken at `pc`. Interrupts must still be masked. */
struct exception exception_describe(uintptr_t pc, uintptr_t sp);

/* x0 to x30, sp and pc. */
OS_NORETURN void trap_exception(const uintptr_t registers[33]);

/* Makes `frame` the top of the kernel stack, and "returns" to what it holds. */
OS_NORETURN void user_start(uintptr_t frame[USER_WORDS]);

/* A fault in user mode. Called with interrupts masked. */
OS_NORETURN void user_trap(const uintptr_t frame[USER_WORDS]);

#endif
