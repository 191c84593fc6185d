/* What SiFive's chips do and QEMU does not: a UART that takes time, and erratum CIP-453. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "kernel/arch/riscv/trap_address.h"
#include "mmio_model.h"

#include "kernel/drivers/sifive_uart.c" /* NOLINT(bugprone-suspicious-include) */

enum { BASE = 0x10010000, DIVISOR = 138, FIFO_SIZE = 8, FRAME = 10 * (DIVISOR + 1) };

static struct chip {
    uint32_t txctrl, rxctrl, ie;
    unsigned queued, shifting, sent; /* bytes in the FIFO, cycles left of a frame, whole frames */
    const char *input;
} chip;

/* Each access takes one cycle, which is the fastest that it could be. */
static void tick(void)
{
    if (chip.shifting && --chip.shifting == 0)
        chip.sent++;
    if (!chip.shifting && chip.queued && chip.txctrl & 1) {
        chip.queued--;
        chip.shifting = FRAME;
    }
}

static uint32_t pending(void)
{
    return (chip.queued < chip.txctrl >> 16 ? 1 : 0) | (*chip.input && chip.rxctrl == 1 ? 2 : 0);
}

static uint32_t model_read(uintptr_t address, unsigned width)
{
    assert_int_equal(width, 4);
    tick();
    switch (address - BASE) {
    case 0x00:
        return chip.queued == FIFO_SIZE ? 0x80000000 : 0;
    case 0x04:
        return *chip.input && chip.rxctrl & 1 ? (uint8_t)*chip.input++ : 0x80000000;
    case 0x14:
        return pending();
    default:
        assert_int_equal(address - BASE, 0x18);
        return DIVISOR;
    }
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    assert_int_equal(width, 4);
    tick();
    switch (address - BASE) {
    case 0x00:
        assert_true(chip.queued++ < FIFO_SIZE);
        break;
    case 0x08:
        chip.txctrl = value;
        break;
    case 0x0c:
        chip.rxctrl = value;
        break;
    default:
        assert_int_equal(address - BASE, 0x10);
        chip.ie = value;
    }
}

static int power_on(void **state)
{
    (void)state;
    chip = (struct chip){.ie = 3, .input = ""};
    driver.init(&(struct machine_uart){.base = BASE});
    return 0;
}

static void test_drained_means_that_the_last_bit_has_left(void **state)
{
    unsigned count = 0;

    (void)state;
    while (driver.try_put('x'))
        count++;
    assert_int_equal(count, FIFO_SIZE + 1);
    driver.set_interrupts(false, true);
    assert_false(pending() & chip.ie);
    for (int i = 0; i < 20 * FRAME && !driver.is_drained(); i++) {
    }
    assert_int_equal(chip.sent, count);
    assert_true(pending() & chip.ie);
}

static void test_one_byte_interrupts(void **state)
{
    char c = 0;

    (void)state;
    chip.input = "\xff";
    assert_false(pending() & chip.ie);
    driver.set_interrupts(true, false);
    assert_true(pending() & chip.ie);
    assert_true(driver.try_get(&c));
    assert_int_equal((uint8_t)c, 0xff);
    assert_false(driver.try_get(&c));
    assert_false(pending() & chip.ie);
}

static void test_fetch_fault_has_its_whole_address(void **state)
{
    const uintptr_t pc = (uintptr_t)0xffffffc000200ffe, low = (uintptr_t)0x4000200ffe;

    (void)state;
    assert_int_equal(trap_address(12, pc, low), pc);
    assert_int_equal(trap_address(1, pc, low + 2), pc + 2);
    assert_int_equal(trap_address(13, pc, low), low);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(test_drained_means_that_the_last_bit_has_left, power_on),
        cmocka_unit_test_setup(test_one_byte_interrupts, power_on),
        cmocka_unit_test(test_fetch_fault_has_its_whole_address),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
