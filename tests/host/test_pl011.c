/* The PL011 driver against a model of what the chip does and QEMU does not: it takes time. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "mmio_model.h"

#include "kernel/drivers/pl011.c" /* NOLINT(bugprone-suspicious-include) */

enum { BASE = 0x3f201000, FIFO_SIZE = 16, TRIGGER = FIFO_SIZE / 2, FRAME = 50 };
enum { DR = 0x00, FR = 0x18, IBRD = 0x24, FBRD = 0x28, LCRH = 0x2c, CR = 0x30, IMSC = 0x38 };
enum { RX = 0x10, TX = 0x20, RX_TIMEOUT = 0x40, RUNNING = 0x301, OVERRUN = 0x800 };

static struct chip {
    uint32_t ibrd, fbrd, lcrh, cr, imsc, raised;
    uint32_t divisor;                /* in use, in 64ths */
    unsigned queued, shifting, sent; /* bytes in the FIFO, ticks left of a frame, whole frames */
    const char *input;               /* always fewer bytes than the trigger level */
} chip;

static void tick(void)
{
    if (chip.shifting && --chip.shifting == 0)
        chip.sent++;
    if (!chip.shifting && chip.queued && (chip.cr & RUNNING) == RUNNING && chip.divisor) {
        chip.shifting = FRAME;
        if (--chip.queued == TRIGGER)
            chip.raised |= TX;
    }
}

static bool interrupts(void)
{
    return (chip.raised | (*chip.input ? RX_TIMEOUT : 0)) & chip.imsc;
}

static uint32_t model_read(uintptr_t address, unsigned width)
{
    assert_int_equal(width, 4);
    tick();
    if (address == BASE + CR)
        return chip.cr;
    if (address == BASE + FR)
        return (chip.queued || chip.shifting ? 0x08 : 0) | (*chip.input ? 0 : 0x10) |
               (chip.queued == FIFO_SIZE ? 0x20 : 0) | (chip.queued ? 0 : 0x80);
    assert_true(address == BASE + DR && *chip.input);
    return (uint8_t)*chip.input++ | OVERRUN;
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    const uintptr_t offset = address - BASE;

    assert_int_equal(width, 4);
    tick();
    if (offset == DR) {
        assert_true(chip.queued < FIFO_SIZE);
        if (++chip.queued > TRIGGER)
            chip.raised &= ~TX;
    } else if (offset == CR || offset == IMSC) {
        *(offset == CR ? &chip.cr : &chip.imsc) = value;
    } else {
        assert_false(chip.cr & 1); /* the line may not be set up while it runs */
        assert_true(offset == IBRD || offset == FBRD || offset == LCRH);
        *(offset == IBRD ? &chip.ibrd : offset == FBRD ? &chip.fbrd : &chip.lcrh) = value;
        if (offset == LCRH)
            chip.divisor = chip.ibrd * 64 + chip.fbrd;
    }
}

static void start(uint32_t control, uint32_t divisor, uint32_t clock_hz)
{
    chip = (struct chip){.cr = control, .divisor = divisor, .imsc = RX | TX, .input = ""};
    driver.init(&(struct machine_uart){.kind = UART_PL011, .base = BASE, .clock_hz = clock_hz});
    assert_int_equal(chip.imsc, 0);
    assert_int_equal(chip.cr & RUNNING, RUNNING);
}

static void test_only_a_stopped_uart_gets_a_speed(void **state)
{
    (void)state;
    start(RUNNING, 1234, 48000000);
    assert_int_equal(chip.divisor, 1234);
    start(0, 0, 0);
    assert_int_equal(chip.divisor, 26 * 64 + 3);
    assert_int_equal(chip.lcrh, 0x70);
    start(0, 0, 24000000);
    assert_int_equal(chip.divisor, 13 * 64 + 1);
}

static void test_a_full_fifo_interrupts_when_it_has_room_and_drains(void **state)
{
    unsigned put = 0;

    (void)state;
    start(0, 0, 0);
    while (driver.try_put('x'))
        put++;
    driver.set_interrupts(false, true);
    assert_false(interrupts());
    for (int i = 0; i < FIFO_SIZE * FRAME && !interrupts(); i++)
        tick();
    driver.set_interrupts(false, false);
    assert_false(interrupts());
    driver.set_interrupts(false, true);
    assert_true(interrupts());
    while (!driver.is_drained()) {
    }
    assert_int_equal(chip.sent, put);
}

static void test_one_key_interrupts(void **state)
{
    char c = 0;

    (void)state;
    start(RUNNING, 1, 0);
    driver.set_interrupts(true, false);
    assert_false(interrupts() || driver.try_get(&c));
    chip.input = "k";
    assert_true(interrupts() && driver.try_get(&c));
    assert_int_equal(c, 'k');
    assert_false(interrupts());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_only_a_stopped_uart_gets_a_speed),
        cmocka_unit_test(test_a_full_fifo_interrupts_when_it_has_room_and_drains),
        cmocka_unit_test(test_one_key_interrupts),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
