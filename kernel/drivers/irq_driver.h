/*
 * What AArch64 asks of an interrupt controller's driver. There the timer's interrupt and the
 * software interrupt pass through the controller too, and one image may link several drivers.
 */
#ifndef KERNEL_DRIVERS_IRQ_DRIVER_H
#define KERNEL_DRIVERS_IRQ_DRIVER_H

#include "kernel/machine/machine.h"

struct cpu;

struct irq_driver {
    int kind; /* of struct machine_irq_controller */

    /* Masks every interrupt but that of this CPU's virtual timer, which masks itself. */
    void (*init)(const struct machine_irq_controller *controller);

    /* For a device or OS_IRQ_SOFTWARE. One that comes while it is masked stays pending. */
    void (*set_enabled)(unsigned irq, bool enabled);

    /* Raises OS_IRQ_SOFTWARE on this CPU. */
    void (*raise)(void);

    /* Passes one pending interrupt to timeout_interrupt() or to irq_dispatch(). */
    void (*serve)(void);

    /*
     * With several CPUs: does init()'s work for a further one; raises the software interrupt of
     * another, which serve() then passes to smp_interrupt(); and keeps all interrupts from this
     * one.
     */
    void (*join)(void);
    void (*poke)(const struct cpu *cpu);
    void (*leave)(void);
};

/* os.ld gathers the drivers that the board links, and the devicetree picks one. */
#define IRQ_DRIVER \
    static const struct irq_driver driver __attribute__((section(".irq_drivers"), used))

#endif
