/* The 16550 driver against a model of the chip, with DesignWare's quirks, which QEMU lacks. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "mmio_model.h"

#include "kernel/drivers/ns16550.c" /* NOLINT(bugprone-suspicious-include) */

enum { BASE = 0x10000000, READS_PER_BYTE = 50 };

static const struct machine_uart jh7110 = {
    .kind = UART_DESIGNWARE, .base = BASE, .reg_shift = 2, .reg_io_width = 4};

static struct chip {
    struct machine_uart wiring;
    unsigned ier, lcr;
    unsigned sending; /* reads of LSR until the transmitter is idle */
    const char *input;
    char sent;
    bool busy_raised, timeout_raised, room_raised;
} chip;

static void power_on(const struct machine_uart *wiring)
{
    chip = (struct chip){.wiring = *wiring, .lcr = 0x07, .input = ""};
}

/* In order of priority. Only the busy interrupt cannot be masked. */
static unsigned pending_cause(void)
{
    if (chip.ier & 1 && *chip.input)
        return 0x4;
    if (chip.ier & 1 && chip.timeout_raised)
        return 0xc;
    if (chip.ier & 2 && chip.room_raised)
        return 0x2;
    return chip.busy_raised ? 0x7 : 0x1;
}

static bool interrupts(void)
{
    return pending_cause() != 0x1;
}

static unsigned index_of(uintptr_t address, unsigned width)
{
    assert_int_equal(width, chip.wiring.reg_io_width);
    assert_int_equal((address - BASE) % (1U << chip.wiring.reg_shift), 0);
    return (unsigned)(address - BASE) >> chip.wiring.reg_shift;
}

static uint32_t model_read(uintptr_t address, unsigned width)
{
    const unsigned cause = pending_cause();

    switch (index_of(address, width)) {
    case 0:
        chip.timeout_raised = false;
        return *chip.input ? (uint8_t)*chip.input++ : 0;
    case 2:
        chip.room_raised &= cause != 0x2;
        return 0xc0 | cause;
    case 5:
        chip.sending -= chip.sending > 0;
        return (*chip.input ? 0x01 : 0) | (chip.sending ? 0 : 0x60);
    default:
        assert_int_equal(chip.wiring.kind, UART_DESIGNWARE);
        assert_int_equal(address - BASE, 0x7c);
        chip.busy_raised = false;
        return chip.sending || *chip.input;
    }
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    switch (index_of(address, width)) {
    case 0:
        assert_int_equal(chip.sending, 0);
        chip.sent = (char)value;
        chip.sending = READS_PER_BYTE;
        break;
    case 1:
        chip.room_raised |= value & ~chip.ier & 2 && !chip.sending;
        chip.ier = value;
        break;
    case 3:
        assert_false(value & 0x80); /* the divisor is the firmware's */
        if (chip.wiring.kind == UART_DESIGNWARE && (chip.sending || *chip.input))
            chip.busy_raised = true;
        else
            chip.lcr = value;
        break;
    default:
        assert_int_equal(index_of(address, width), 4);
    }
}

static void exchange_bytes(const struct uart_driver *uart, const struct machine_uart *wiring)
{
    char c = 0;

    power_on(wiring);
    uart->init(wiring);
    assert_int_equal(chip.lcr, 0x03);
    assert_true(uart->try_put('a'));
    assert_false(uart->try_put('b'));
    assert_false(uart->is_drained());
    assert_int_equal(chip.sent, 'a');
    assert_false(uart->try_get(&c));
    chip.input = "z";
    assert_false(interrupts());
    uart->set_interrupts(true, false);
    assert_true(interrupts());
    assert_true(uart->try_get(&c));
    assert_int_equal(c, 'z');
    assert_false(interrupts());
}

static void test_both_layouts(void **state)
{
    (void)state;
    exchange_bytes(&driver,
                   &(struct machine_uart){.kind = UART_NS16550, .base = BASE, .reg_io_width = 1});
    exchange_bytes(&designware, &jh7110);
}

static void test_format_is_set_after_the_firmwares_last_byte(void **state)
{
    (void)state;
    power_on(&jh7110);
    chip.sending = 16 * READS_PER_BYTE;
    designware.init(&jh7110);
    assert_int_equal(chip.lcr, 0x03);
    assert_false(interrupts());
}

static void test_busy_interrupt_ends_and_input_stays(void **state)
{
    (void)state;
    power_on(&jh7110);
    chip.input = "typed early";
    designware.init(&jh7110);
    assert_true(chip.busy_raised);
    designware.set_interrupts(false, false);
    assert_false(interrupts());
    assert_string_equal(chip.input, "typed early");
}

static void test_timeout_without_data_ends(void **state)
{
    char c;

    (void)state;
    power_on(&jh7110);
    designware.init(&jh7110);
    designware.set_interrupts(true, false);
    chip.timeout_raised = true;

    /* As the console's handler does. */
    designware.set_interrupts(false, false);
    assert_false(designware.try_get(&c));
    designware.set_interrupts(true, false);
    assert_false(interrupts());
}

static void test_request_for_room_survives_a_look_at_the_cause(void **state)
{
    (void)state;
    power_on(&jh7110);
    designware.init(&jh7110);
    designware.set_interrupts(false, true);
    designware.set_interrupts(true, true);
    assert_int_equal(pending_cause(), 0x2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_both_layouts),
        cmocka_unit_test(test_format_is_set_after_the_firmwares_last_byte),
        cmocka_unit_test(test_busy_interrupt_ends_and_input_stays),
        cmocka_unit_test(test_timeout_without_data_ends),
        cmocka_unit_test(test_request_for_room_survives_a_look_at_the_cause),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
