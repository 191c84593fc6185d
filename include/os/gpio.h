/*
 * General-purpose pins, by the chip's own numbers, and the board's LEDs.
 *
 * A call on a pin gives OS_ENOTSUP on a board with no pins that we can drive, and OS_EINVAL for a
 * pin that the chip lacks. Every call here is for any context, and takes constant time.
 */
#ifndef OS_GPIO_H
#define OS_GPIO_H

#include <os/error.h>

OS_BEGIN_DECLS

typedef enum { OS_GPIO_INPUT, OS_GPIO_OUTPUT } os_gpio_direction_t;
typedef enum { OS_GPIO_PULL_NONE, OS_GPIO_PULL_UP, OS_GPIO_PULL_DOWN } os_gpio_pull_t;

/* Also takes the pin from any device that had it, the console's UART included. */
int os_gpio_set_direction(unsigned pin, os_gpio_direction_t direction);

/* OS_ENOTSUP if the chip has no such resistor. */
int os_gpio_set_pull(unsigned pin, os_gpio_pull_t pull);

/* Gives the level on the pin, 0 or 1, or an error. */
int os_gpio_read(unsigned pin);

/* An input keeps the level for when it becomes an output, so that it can start without a glitch. */
int os_gpio_write(unsigned pin, bool high);

/* LEDs are numbered from 0. Gives the board's name for one, or NULL past the last. */
const char *os_led_name(unsigned led);

/* OS_ENOTSUP on a board with no LED that we can drive, and OS_EINVAL past the last. */
int os_led_set(unsigned led, bool on);

OS_END_DECLS

#endif
