/* Between the interrupt controller's driver and the table of handlers. */
#ifndef KERNEL_IRQ_H
#define KERNEL_IRQ_H

#include <os/irq.h>

#include "kernel/machine/machine.h"

/* Before mm_init(): the table comes from the boot allocator. */
void irq_init(const struct machine *machine);

/* Runs the handler of an interrupt that has come. */
void irq_dispatch(unsigned irq);

/* The board links one driver that has these. It starts with every interrupt masked. */
void irq_controller_init(const struct machine_irq_controller *controller);
void irq_controller_set_enabled(unsigned irq, bool enabled);

/* Passes one pending interrupt to irq_dispatch(). Any other will trap again. */
void irq_controller_serve(void);

#endif
