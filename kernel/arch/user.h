/* User mode: all that processes ask of a processor with an MMU, and what it calls in return. */
#ifndef KERNEL_ARCH_USER_H
#define KERNEL_ARCH_USER_H

#include <os/base.h>

struct process;

enum user_fault {
    USER_FAULT_READ,
    USER_FAULT_WRITE,
    USER_FAULT_EXECUTE,
    USER_FAULT_MISALIGNED,
    USER_FAULT_INSTRUCTION,
    USER_FAULT_BREAKPOINT,
};

/* The ELF number of this architecture. */
extern const uint16_t arch_elf_machine;

/*
 * Takes the calling task to user mode, with two arguments and every other register zero. Its traps
 * use its kernel stack from here down.
 */
OS_NORETURN void arch_user_enter(struct process *process, uintptr_t pc, uintptr_t sp,
                                 uintptr_t first, uintptr_t second);

/* Readies this CPU for user mode. arch_user_enter() does so for the first that a process is on. */
void arch_user_prepare_cpu(void);

/* These two are called as the process's task, with interrupts on. */
long process_call(uintptr_t first, uintptr_t second, uintptr_t third, uintptr_t fourth,
                  struct process *process, uintptr_t number);
OS_NORETURN void process_fault(struct process *process, enum user_fault fault, uintptr_t pc,
                               uintptr_t address);

/* Called with interrupts masked before every return to user mode. It may end the task instead. */
void process_resume(struct process *process);

#endif
