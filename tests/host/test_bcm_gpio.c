/* The Pi's pins against a model of both chips. QEMU has no pulls, and sends on unconnected pins. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "mmio_model.h"

#include "kernel/drivers/bcm_gpio.c" /* NOLINT(bugprone-suspicious-include) */

#define BASE 0xfe200000U

enum resistor { FLOATS, UP, DOWN };

static struct chip {
    bool is_pi_4;
    unsigned pins;
    uint32_t function[58];
    enum resistor resistor[58];
    uint64_t latch;
    uint32_t control, clocked[2]; /* the Pi 3's GPPUD and GPPUDCLK */
    unsigned cycles;              /* since either changed */
} chip;

static uint32_t model_read(uintptr_t address, unsigned width)
{
    const unsigned offset = (unsigned)(address - BASE);
    uint32_t word = 0;

    assert_int_equal(width, 4);
    chip.cycles++;
    if (offset == 0x34 || offset == 0x38)
        return (uint32_t)(chip.latch >> (offset == 0x38 ? 32 : 0));
    assert_true(offset <= 0x14 || (chip.is_pi_4 && offset >= 0xe4 && offset <= 0xf0));
    for (unsigned pin = 0; pin < chip.pins; pin++) {
        if (offset == pin / 10 * 4)
            word |= chip.function[pin] << pin % 10 * 3;
        if (offset == 0xe4 + pin / 16 * 4)
            word |= (uint32_t)chip.resistor[pin] << pin % 16 * 2;
    }
    return word;
}

/* The control signal needs 150 cycles before a clock, and the clock as many before either goes. */
static void write_pi_3_pull(unsigned offset, uint32_t value)
{
    static const enum resistor meaning[] = {FLOATS, DOWN, UP};

    assert_false(chip.is_pi_4);
    if (chip.clocked[0] || chip.clocked[1] || (offset != 0x94 && value))
        assert_true(chip.cycles >= 150);
    for (unsigned pin = 0; pin < chip.pins; pin++) {
        if (chip.clocked[pin / 32] >> pin % 32 & 1)
            chip.resistor[pin] = meaning[chip.control];
    }
    *(offset == 0x94 ? &chip.control : &chip.clocked[offset == 0x9c]) = value;
    chip.cycles = 0;
}

static void write_fields(unsigned offset, uint32_t value)
{
    assert_true(offset <= 0x14 || (chip.is_pi_4 && offset >= 0xe4 && offset <= 0xf0));
    for (unsigned pin = 0; pin < chip.pins; pin++) {
        if (offset == pin / 10 * 4)
            chip.function[pin] = value >> pin % 10 * 3 & 7;
        if (offset == 0xe4 + pin / 16 * 4)
            chip.resistor[pin] = value >> pin % 16 * 2 & 3;
    }
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    const unsigned offset = (unsigned)(address - BASE);

    assert_int_equal(width, 4);
    if (offset == 0x1c || offset == 0x20)
        chip.latch |= (uint64_t)value << (offset == 0x20 ? 32 : 0);
    else if (offset == 0x28 || offset == 0x2c)
        chip.latch &= ~((uint64_t)value << (offset == 0x2c ? 32 : 0));
    else if (offset >= 0x94 && offset <= 0x9c)
        write_pi_3_pull(offset, value);
    else
        write_fields(offset, value);
}

/* Every pin starts pulled down and on ALT3, which on pins 32 and 33 is the PL011. */
static const struct gpio_driver *start(bool is_pi_4, int uart, uint64_t uart_base)
{
    const struct machine machine = {
        .gpio = {is_pi_4 ? GPIO_BCM2711 : GPIO_BCM2835, BASE, is_pi_4 ? 58 : 54},
        .console = {.kind = uart, .base = uart_base},
    };

    chip = (struct chip){.is_pi_4 = is_pi_4, .pins = machine.gpio.pins};
    for (unsigned pin = 0; pin < chip.pins; pin++) {
        chip.function[pin] = 7;
        chip.resistor[pin] = DOWN;
    }
    return gpio_driver_init(&machine);
}

static void check_pull(bool is_pi_4, unsigned pin, os_gpio_pull_t pull, enum resistor expected)
{
    assert_true(start(is_pi_4, UART_UNKNOWN, 0)->set_pull(pin, pull));
    for (unsigned other = 0; other < chip.pins; other++)
        assert_int_equal(chip.resistor[other], other == pin ? expected : DOWN);
    set_pull(pin, OS_GPIO_PULL_DOWN);
    assert_int_equal(chip.resistor[pin], DOWN);
    assert_int_equal(chip.clocked[0] | chip.clocked[1], 0);
}

static void a_pull_changes_one_pin_on_either_chip(void **state)
{
    (void)state;
    for (int is_pi_4 = 0; is_pi_4 < 2; is_pi_4++) {
        for (unsigned pin = 0; pin < (is_pi_4 ? 58 : 54); pin++) {
            check_pull(is_pi_4, pin, OS_GPIO_PULL_UP, UP);
            check_pull(is_pi_4, pin, OS_GPIO_PULL_NONE, FLOATS);
        }
    }
}

static void direction_and_level_change_one_pin(void **state)
{
    (void)state;
    for (unsigned pin = 0; pin < 58; pin++) {
        const struct gpio_driver *gpio = start(true, UART_UNKNOWN, 0);

        gpio->set_direction(pin, OS_GPIO_OUTPUT);
        for (unsigned other = 0; other < 58; other++)
            assert_int_equal(chip.function[other], other == pin ? 1 : 7);
        gpio->write(pin, true);
        assert_true(chip.latch == 1ULL << pin && gpio->read(pin) && !gpio->read(pin ^ 1));
        gpio->write(pin, false);
        gpio->set_direction(pin, OS_GPIO_INPUT);
        assert_true(chip.latch == 0 && chip.function[pin] == 0);
    }
}

static void check_functions(uint32_t header, uint32_t bluetooth)
{
    assert_true(chip.function[14] == header && chip.function[15] == header);
    assert_true(chip.function[32] == bluetooth && chip.function[33] == bluetooth);
}

static void the_console_gets_the_header_pins(void **state)
{
    (void)state;
    start(true, UART_BCM_MINI, 0xfe215040);
    check_functions(2, 7);
    assert_true(chip.resistor[14] == FLOATS && chip.resistor[15] == UP);
    start(false, UART_PL011, 0xfe201000);
    check_functions(4, 0);
    start(true, UART_PL011, 0xfe201400);
    check_functions(7, 7);
    assert_null(gpio_driver_init(&(struct machine){0}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_pull_changes_one_pin_on_either_chip),
        cmocka_unit_test(direction_and_level_change_one_pin),
        cmocka_unit_test(the_console_gets_the_header_pins),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
