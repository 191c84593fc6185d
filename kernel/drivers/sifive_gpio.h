/* What a board's start-up code needs of SiFive's GPIO, beyond kernel/drivers/gpio.h. */
#ifndef KERNEL_DRIVERS_SIFIVE_GPIO_H
#define KERNEL_DRIVERS_SIFIVE_GPIO_H

#include <stdint.h>

/* Hands these pins, a bit for each, to the first of the two devices that can have them. */
void sifive_gpio_give_to_device(volatile uint32_t *gpio, uint32_t pins);

#endif
