/* What C and assembly must agree on. context.c checks the offsets against the structures. */
#ifndef RISCV_LAYOUT_H
#define RISCV_LAYOUT_H

#include "mode.h"

#define WORD __SIZEOF_POINTER__

/* A board whose core faults on lr and sc, such as the FE310, sets this to 0. */
#ifndef RISCV_HAS_LR_SC
#define RISCV_HAS_LR_SC 1
#endif

/* A board that runs the image from flash sets this to 1. */
#ifndef RISCV_IN_FLASH
#define RISCV_IN_FLASH 0
#endif

#define STATUS_FS 0x6000 /* the state of the FPU; zero is off */
#define TVEC_DIRECT 0
#define TVEC_VECTORED 1

#define CPU_IRQ_STACK (0 * WORD)
#define CPU_FAULT_STACK (1 * WORD)
#define CPU_SCRATCH (2 * WORD)
#define CPU_HANDLERS (3 * WORD)

#define INVITATION_CPU (1 * WORD)

#define TASK_SAVED_SP (4 * WORD)
#define TASK_STACK_TOP (6 * WORD)
#define TASK_RESULT (7 * WORD)

/* What arch_switch() keeps below sp, in words from sp. s0 to s11 follow downwards. */
#define SWITCH_RA (-1)
#define SWITCH_IRQ (-2)
#define SWITCH_S0 (-3)
#define SWITCH_WORDS 14

/* A fault's report needs this much, however little the handlers do. */
#if CONFIG_IRQ_STACK > 1152
#define FAULT_STACK_SIZE CONFIG_IRQ_STACK
#else
#define FAULT_STACK_SIZE 1152
#endif

#endif
