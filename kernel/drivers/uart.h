/* What the console asks of a UART's driver. It calls with its lock held, and no call waits. */
#ifndef KERNEL_DRIVERS_UART_H
#define KERNEL_DRIVERS_UART_H

#include "kernel/machine/machine.h"

struct uart_driver {
    int kind; /* of struct machine_uart; a driver for UART_UNKNOWN is the last resort */

    /* Leaves the UART's interrupts off, and keeps what it has already received. */
    void (*init)(const struct machine_uart *uart);

    bool (*try_put)(char c);
    bool (*try_get)(char *c);

    /* Whether to interrupt while there is a byte to get, and while there is room to put one. */
    void (*set_interrupts)(bool can_get, bool can_put);

    /* Whether all that was put has left the chip, so that the power can go. */
    bool (*is_drained)(void);
};

/* os.ld gathers the drivers that the board links, and the console picks by the devicetree. */
#define UART_DRIVER_NAMED(name) \
    static const struct uart_driver name __attribute__((section(".uart_drivers"), used))
#define UART_DRIVER UART_DRIVER_NAMED(driver)

#endif
