/* Interrupt masking on the host: a flag, and a hook that stands in for an interrupt handler. */
#ifndef ARCH_IRQ_H
#define ARCH_IRQ_H

#include <stdbool.h>

typedef bool irq_state_t;

extern _Thread_local bool host_irq_masked;

/* If set, it runs whenever interrupts are unmasked, as a pending interrupt would. */
extern void (*host_irq_handler)(void);

irq_state_t arch_irq_save(void);
void arch_irq_restore(irq_state_t state);

#endif
