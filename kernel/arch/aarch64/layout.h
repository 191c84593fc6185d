/* What C and assembly must agree on. context.c checks the offsets against the structures. */
#ifndef AARCH64_LAYOUT_H
#define AARCH64_LAYOUT_H

#define WORD 8

/* The mask bits of PSTATE. Debug exceptions and FIQs stay masked; a system error is reported. */
#define DAIF_IRQ 0x080
#define DAIF_ON 0x240
#define DAIF_MASKED (DAIF_ON | DAIF_IRQ)

#define CPACR_FP_ON 0x300000 /* at EL1 and EL0; zero is off */

/* The class of an exception is in the top bits of ESR_EL1. */
#define ESR_CLASS_SHIFT 26
#define CLASS_FP_OFF 0x07
#define CLASS_SVC 0x15

#define CPU_IRQ_STACK (0 * WORD)
#define CPU_FAULT_STACK (1 * WORD)
#define CPU_SCRATCH (2 * WORD)
#define CPU_SERVE (3 * WORD)

#define INVITATION_CPU (1 * WORD)

#define TASK_SAVED_SP (4 * WORD)
#define TASK_STACK_TOP (6 * WORD)
#define TASK_RESULT (7 * WORD)

/* What arch_switch() keeps below sp, in words from sp. x19 to x30 follow each other upwards. */
#define SWITCH_X19 (-12)
#define SWITCH_X30 (-1)
#define SWITCH_IRQ (-13)
#define SWITCH_WORDS 13

/* What a process's kernel stack holds while it is in the kernel, in words. x0 to x18 come first. */
#define USER_X30 19
#define USER_PC 20
#define USER_STATUS 21
#define USER_SP 22
#define USER_TLS 23
#define USER_KERNEL_TLS 24
#define USER_PROCESS 25
#define USER_WORDS 26

#define FAULT_STACK_SIZE CONFIG_IRQ_STACK

#endif
