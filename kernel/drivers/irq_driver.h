/*
 * What AArch64 asks of an interrupt controller's driver. There the timer's interrupt and the
 * software interrupt pass through the controller too, and one image may link several drivers.
 */
#ifndef KERNEL_DRIVERS_IRQ_DRIVER_H
#define KERNEL_DRIVERS_IRQ_DRIVER_H

#include "kernel/machine/machine.h"

struct cpu;

/* Also the number of the GIC's SGI or the Pi 3's mailbox. The first is the software interrupt. */
enum cpu_signal { SIGNAL_POKE, SIGNAL_WAKE };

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

    /* The rest is for several CPUs. This does init()'s work for a further one. */
    void (*join)(void);

    /* serve() passes a poke to smp_interrupt(), and drops a wake-up. */
    void (*signal)(const struct cpu *cpu, enum cpu_signal signal);

    /* Waits for a wake-up, also within a handler, and clears it. */
    void (*doze)(void);

    /* Keeps all interrupts from this CPU. */
    void (*leave)(void);
};

/* os.ld gathers the drivers that the board links, and the devicetree picks one. */
#define IRQ_DRIVER \
    static const struct irq_driver driver __attribute__((section(".irq_drivers"), used))

#endif
