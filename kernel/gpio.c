/* Pins and LEDs: checks each request, and passes it to the board's driver. */
#include "kernel/drivers/gpio.h"

#include "kernel/lock.h"
#include "kernel/system.h"
#include "lib/compiler.h"

static struct lock gpio_lock = LOCK("gpio", LOCK_DEVICE); /* many pins share one register */
static const struct gpio_driver *driver;

/* For a board that links no driver. */
__attribute__((weak)) const struct gpio_driver *gpio_driver_init(const struct machine *machine)
{
    (void)machine;
    return NULL;
}

INIT_CODE void gpio_init(const struct machine *machine)
{
    driver = gpio_driver_init(machine);
}

static int check_pin(unsigned pin)
{
    if (!driver)
        return OS_ENOTSUP;
    return pin < this_machine.gpio.pins ? OS_OK : OS_EINVAL;
}

int os_gpio_set_direction(unsigned pin, os_gpio_direction_t direction)
{
    const int error = (unsigned)direction > OS_GPIO_OUTPUT ? OS_EINVAL : check_pin(pin);

    if (error)
        return error;

    const irq_state_t irq = lock_acquire(&gpio_lock);
    driver->set_direction(pin, direction);
    lock_release(&gpio_lock, irq);
    return OS_OK;
}

int os_gpio_set_pull(unsigned pin, os_gpio_pull_t pull)
{
    const int error = (unsigned)pull > OS_GPIO_PULL_DOWN ? OS_EINVAL : check_pin(pin);

    if (error)
        return error;

    const irq_state_t irq = lock_acquire(&gpio_lock);
    const bool done = driver->set_pull(pin, pull);
    lock_release(&gpio_lock, irq);
    return done ? OS_OK : OS_ENOTSUP;
}

int os_gpio_read(unsigned pin)
{
    const int error = check_pin(pin);

    if (error)
        return error;

    const irq_state_t irq = lock_acquire(&gpio_lock);
    const bool high = driver->read(pin);
    lock_release(&gpio_lock, irq);
    return high;
}

int os_gpio_write(unsigned pin, bool high)
{
    const int error = check_pin(pin);

    if (error)
        return error;

    const irq_state_t irq = lock_acquire(&gpio_lock);
    driver->write(pin, high);
    lock_release(&gpio_lock, irq);
    return OS_OK;
}

const char *os_led_name(unsigned led)
{
    return driver && led < this_machine.led_count ? this_machine.leds[led].name : NULL;
}

int os_led_set(unsigned led, bool on)
{
    if (!os_led_name(led))
        return os_led_name(0) ? OS_EINVAL : OS_ENOTSUP;

    const struct machine_led *wiring = &this_machine.leds[led];
    const int error = os_gpio_write(wiring->pin, on != wiring->active_low);
    return error ? error : os_gpio_set_direction(wiring->pin, OS_GPIO_OUTPUT);
}
