/* What a process's kernel stack holds while it is in the kernel, in words. For C and assembly. */
#ifndef RISCV_USER_FRAME_H
#define RISCV_USER_FRAME_H

#define USER_FP 0       /* the 20 SCRATCH_FP_REGISTERS, if the FPU is on */
#define USER_SCRATCH 20 /* the 16 SCRATCH_REGISTERS */
#define USER_A0 28
#define USER_GP 36
#define USER_TP 37
#define USER_SP 38
#define USER_PC 39
#define USER_STATUS 40
#define USER_KERNEL_GP 41
#define USER_KERNEL_TP 42
#define USER_PROCESS 43
#define USER_WORDS 44

#define CAUSE_USER_ECALL 8

#ifndef __ASSEMBLER__
#include <os/base.h>

/* Makes `frame` the top of the kernel stack, and "returns" to what it holds. */
OS_NORETURN void user_start(uintptr_t frame[USER_WORDS]);

/* Any trap but a system call. Called with interrupts masked. */
void user_trap(uintptr_t frame[USER_WORDS], uintptr_t cause);
#endif

#endif
