/* What vectors.s calls, and what that needs from the privilege mode. */
#ifndef RISCV_TRAP_H
#define RISCV_TRAP_H

#include <stdint.h>

void trap_interrupt(uintptr_t cause);

/* registers[0] is the pc, and the rest are x1 to x31. */
void trap_exception(const uintptr_t registers[32]);

void software_interrupt_clear(void);
void fpu_start(void);

#endif
