/* The FE310's clock sequence against a model that, unlike QEMU, stops where the chip would. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>

#include "mmio_model.h"

#include "kernel/drivers/fe310_clock.c" /* NOLINT(bugprone-suspicious-include) */

#define BASE ((volatile uint32_t *)0x10008000)
#define ON 0x40000000U
#define READY 0x80000000U

enum { RING, CRYSTAL, PLL, DIVIDER };
enum { SELECT = 0x10000, REFERENCE = 0x20000, BYPASS = 0x40000, UNDIVIDED = 0x100 };
enum { RING_TRIM = 0x100004, MULTIPLIER = 0x5f1, START_UP = 500, NEVER = -1 };

static struct chip {
    uint32_t registers[4];
    int starting[2]; /* accesses until each oscillator is steady */
} chip;

static bool runs(unsigned oscillator)
{
    return chip.registers[oscillator] & ON && chip.starting[oscillator] == 0;
}

/* Every access is an instruction, and so needs a steady clock. */
static unsigned access_to(uintptr_t address, unsigned width)
{
    const uint32_t pll = chip.registers[PLL];

    assert_int_equal(width, 4);
    assert_in_range(address, (uintptr_t)BASE, (uintptr_t)BASE + 12);
    assert_true(runs(pll & SELECT && pll & REFERENCE ? CRYSTAL : RING));
    for (unsigned i = RING; i <= CRYSTAL; i++)
        chip.starting[i] -= chip.registers[i] & ON && chip.starting[i] > 0;
    return (unsigned)(address - (uintptr_t)BASE) / 4;
}

static uint32_t model_read(uintptr_t address, unsigned width)
{
    const unsigned index = access_to(address, width);

    return chip.registers[index] | (index <= CRYSTAL && runs(index) ? READY : 0);
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    const unsigned index = access_to(address, width);
    const uint32_t changed = (chip.registers[index] ^ value) & ~READY;
    const bool selected = chip.registers[PLL] & SELECT || (index == PLL && value & SELECT);

    if (index <= CRYSTAL && changed & ON && !(value & ON))
        chip.starting[index] = START_UP;

    /* The switch is free of glitches only between two running clocks, and nothing else is. */
    if (index == PLL && changed & SELECT)
        assert_true(runs(RING) && runs(value & REFERENCE ? CRYSTAL : RING));
    if (index >= PLL && selected)
        assert_int_equal(changed & ~(uint32_t)SELECT, 0);
    chip.registers[index] = value & ~READY;
}

static void power_on(uint32_t ring, uint32_t crystal, uint32_t pll, uint32_t divider)
{
    chip = (struct chip){{ring | RING_TRIM, crystal, pll | MULTIPLIER, divider},
                         {ring ? 0 : START_UP, crystal ? 0 : START_UP}};
}

static void check_reaches_16_mhz(void)
{
    assert_null(fe310_clock_init(BASE));
    assert_true(runs(CRYSTAL));
    assert_int_equal(chip.registers[PLL], SELECT | REFERENCE | BYPASS | MULTIPLIER);
    assert_true(chip.registers[DIVIDER] & UNDIVIDED);
    assert_int_equal(chip.registers[RING], ON | RING_TRIM);
}

static void from_the_ring_oscillator(void **state)
{
    (void)state;
    power_on(ON, 0, REFERENCE | BYPASS, UNDIVIDED);
    check_reaches_16_mhz();
}

static void from_a_fast_pll_with_the_ring_oscillator_off(void **state)
{
    (void)state;
    power_on(0, ON, SELECT | REFERENCE, 3);
    check_reaches_16_mhz();
}

static void from_a_pll_on_the_ring_oscillator(void **state)
{
    (void)state;
    power_on(ON, 0, SELECT, 0);
    check_reaches_16_mhz();
    check_reaches_16_mhz();
}

static void a_dead_oscillator_is_named_and_the_core_runs_on(void **state)
{
    (void)state;
    power_on(ON, 0, 0, 0);
    chip.starting[CRYSTAL] = NEVER;
    assert_non_null(strstr(fe310_clock_init(BASE), "crystal"));
    assert_false(chip.registers[PLL] & SELECT);

    power_on(0, ON, SELECT | REFERENCE, 0);
    chip.starting[RING] = NEVER;
    assert_non_null(strstr(fe310_clock_init(BASE), "ring"));
    assert_true(chip.registers[PLL] & SELECT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(from_the_ring_oscillator),
        cmocka_unit_test(from_a_fast_pll_with_the_ring_oscillator_off),
        cmocka_unit_test(from_a_pll_on_the_ring_oscillator),
        cmocka_unit_test(a_dead_oscillator_is_named_and_the_core_runs_on),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
