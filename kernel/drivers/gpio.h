/* What kernel/gpio.c asks of a GPIO driver. It checks the arguments, and calls with a lock held. */
#ifndef KERNEL_DRIVERS_GPIO_H
#define KERNEL_DRIVERS_GPIO_H

#include <os/gpio.h>

#include "kernel/machine/machine.h"

struct gpio_driver {
    void (*set_direction)(unsigned pin, os_gpio_direction_t direction);
    bool (*set_pull)(unsigned pin, os_gpio_pull_t pull); /* false if the chip cannot */
    bool (*read)(unsigned pin);
    void (*write)(unsigned pin, bool high);
};

/*
 * A board links at most one driver, which defines this. It runs at boot, before the console starts,
 * and so can give the UART its pins. NULL if the machine's GPIO is not the driver's kind.
 */
const struct gpio_driver *gpio_driver_init(const struct machine *machine);

/* What boot calls. */
void gpio_init(const struct machine *machine);

#endif
