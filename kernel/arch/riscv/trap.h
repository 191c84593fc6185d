/* What vectors.s calls, and what that needs from the privilege mode. */
#ifndef RISCV_TRAP_H
#define RISCV_TRAP_H

#include <stdint.h>

/* By cause. No interrupt beyond these standard ones is ever enabled. */
extern void (*const interrupt_handlers[16])(void);

/* registers[0] is the pc, and the rest are x1 to x31. */
void trap_exception(const uintptr_t registers[32]);

/* In machine mode: sets this hart's PMP. */
void protect_this_hart(void);

/* With several harts: raises the software interrupt of another, and serves our own. */
struct cpu;
void hart_interrupt(const struct cpu *cpu);
void hart_interrupted(void);

void software_interrupt_clear(void);
void software_interrupt(void);
void fpu_start(void);

#endif
