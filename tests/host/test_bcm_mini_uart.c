/* The mini UART against a model that, unlike QEMU's, must be enabled and has a FIFO that fills. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "mmio_model.h"

#include "kernel/drivers/bcm_mini_uart.c" /* NOLINT(bugprone-suspicious-include) */

#define AUX 0xfe215000U

enum { FIFO = 8, BOTH_SPI_MASTERS = 6 };

static struct chip {
    uint32_t enables, interrupts, format, control;
    const char *incoming;
    char sent[2 * FIFO];
    size_t sent_count, waiting;
} chip;

static void check_access(uintptr_t address, unsigned width)
{
    assert_int_equal(width, 4);
    assert_true(address == AUX + 4 || chip.enables & 1);
}

static uint32_t model_read(uintptr_t address, unsigned width)
{
    check_access(address, width);
    if (address == AUX + 4)
        return chip.enables;
    if (address == AUX + 0x54)
        return (*chip.incoming ? 0x01 : 0) | (chip.waiting < FIFO ? 0x20 : 0) |
               (chip.waiting == 0 ? 0x40 : 0);
    assert_true(address == AUX + 0x40 && *chip.incoming);
    return (uint8_t)*chip.incoming++;
}

static void send(uint32_t byte)
{
    assert_true(chip.format == 3 && chip.control == 3 && chip.waiting < FIFO);
    chip.sent[chip.sent_count++] = (char)byte;
    chip.waiting++;
}

/* Any other register would change the firmware's divisor, or empty the FIFOs. */
static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    check_access(address, width);
    if (address == AUX + 4)
        chip.enables = value;
    else if (address == AUX + 0x40)
        send(value);
    else if (address == AUX + 0x44 && !(chip.format & 0x80)) /* or else it is the divisor */
        chip.interrupts = value;
    else if (address == AUX + 0x4c)
        chip.format = value;
    else if (address == AUX + 0x60)
        chip.control = value;
    else
        fail_msg("a write to %#lx", (unsigned long)address);
}

static int start(void **state)
{
    (void)state;
    chip = (struct chip){
        .enables = BOTH_SPI_MASTERS, .interrupts = 3, .format = 0x80, .incoming = "a\xff"};
    driver.init(&(struct machine_uart){.base = AUX + 0x40});
    return 0;
}

static void starts_quietly_and_keeps_what_came(void **state)
{
    char first = 0, second = 0;

    (void)state;
    assert_true(chip.enables == (BOTH_SPI_MASTERS | 1) && chip.interrupts == 0);
    assert_true(driver.try_get(&first) && driver.try_get(&second) && !driver.try_get(&first));
    assert_true(first == 'a' && second == '\xff');
}

static void never_overfills_the_fifo(void **state)
{
    (void)state;
    for (int i = 0; i < FIFO + 2; i++)
        assert_int_equal(driver.try_put((char)('0' + i)), i < FIFO);
    chip.waiting = 1;
    assert_false(driver.is_drained());
    chip.waiting = 0;
    assert_true(driver.is_drained() && driver.try_put('x'));
    assert_string_equal(chip.sent, "01234567x");
}

static void interrupts_follow_the_errata(void **state)
{
    (void)state;
    driver.set_interrupts(true, false);
    assert_int_equal(chip.interrupts, 0x0d);
    driver.set_interrupts(false, true);
    assert_int_equal(chip.interrupts, 0x02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(starts_quietly_and_keeps_what_came, start),
        cmocka_unit_test_setup(never_overfills_the_fifo, start),
        cmocka_unit_test_setup(interrupts_follow_the_errata, start),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
