/* The FE310's pins. Each register has one bit for each pin. */
#include "kernel/drivers/sifive_gpio.h"

#include "kernel/arch/arch.h"
#include "kernel/drivers/gpio.h"

/* In words. An IOF is a device, such as a UART, that drives a pin in place of these registers. */
enum { INPUT_VALUE, INPUT_ENABLE, OUTPUT_ENABLE, OUTPUT_VALUE, PULL_UP_ENABLE };
enum { IOF_ENABLE = 0x38 / 4, IOF_SELECT, OUTPUT_INVERT };

static volatile uint32_t *registers;

static void set_bit(unsigned index, unsigned pin, bool value)
{
    registers[index] = (registers[index] & ~(UINT32_C(1) << pin)) | (uint32_t)value << pin;
}

static void set_direction(unsigned pin, os_gpio_direction_t direction)
{
    set_bit(OUTPUT_INVERT, pin, false); /* the bootloader may have left it on */
    set_bit(INPUT_ENABLE, pin, true);
    set_bit(OUTPUT_ENABLE, pin, direction == OS_GPIO_OUTPUT);
    set_bit(IOF_ENABLE, pin, false);
}

static bool set_pull(unsigned pin, os_gpio_pull_t pull)
{
    if (pull == OS_GPIO_PULL_DOWN)
        return false;
    set_bit(PULL_UP_ENABLE, pin, pull == OS_GPIO_PULL_UP);
    return true;
}

static bool read_pin(unsigned pin)
{
    return registers[INPUT_VALUE] >> pin & 1;
}

static void write_pin(unsigned pin, bool high)
{
    set_bit(OUTPUT_VALUE, pin, high);
}

INIT_CODE void sifive_gpio_give_to_device(volatile uint32_t *gpio, uint32_t pins)
{
    gpio[OUTPUT_INVERT] &= ~pins;
    gpio[IOF_SELECT] &= ~pins;
    gpio[IOF_ENABLE] |= pins;
}

INIT_CODE const struct gpio_driver *gpio_driver_init(const struct machine *machine)
{
    static const struct gpio_driver driver = {set_direction, set_pull, read_pin, write_pin};

    if (machine->gpio.kind != GPIO_SIFIVE)
        return NULL;
    registers = arch_map_device(machine->gpio.base);
    registers[INPUT_ENABLE] = UINT32_MAX; /* without it a pin reads 0, whatever its level */
    return &driver;
}
