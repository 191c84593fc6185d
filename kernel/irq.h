/* Between the interrupt controller's driver and the table of handlers. */
#ifndef KERNEL_IRQ_H
#define KERNEL_IRQ_H

#include <os/irq.h>

#include "kernel/machine/machine.h"
#include "kernel/trace.h"

/* Before mm_init(): the table comes from the boot allocator. */
void irq_init(const struct machine *machine);

/* By number. One with no handler has a stand-in that panics, so dispatching needs no test. */
extern struct irq_slot {
    os_irq_handler_t *handler;
    void *arg;
} * irq_slots;

/* Runs the handler of an interrupt that has come. */
#if CONFIG_CPUS > 1
void irq_dispatch(unsigned irq);
#else
static inline void irq_dispatch(unsigned irq)
{
    TRACE(trace_irq_enter((int)irq));
    irq_slots[irq].handler(irq_slots[irq].arg);
}
#endif

/* The board links one driver that has these. It starts with every interrupt masked. */
void irq_controller_init(const struct machine_irq_controller *controller);
void irq_controller_set_enabled(unsigned irq, bool enabled);

/* Passes one pending interrupt to irq_dispatch(). Any other will trap again. */
void irq_controller_serve(void);

#endif
