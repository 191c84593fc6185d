/* The Pi's watchdog against a model that, unlike QEMU's, waits for its count to run out. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>

#include "mmio_model.h"

#include "kernel/drivers/bcm_watchdog.h"

#define BASE 0xfe100000U

enum { RSTC = 0x1c / 4, RSTS, WDOG, LONGEST = 0xfffff };

static uint32_t registers[WDOG + 1], when_armed[WDOG + 1];

static uint32_t model_read(uintptr_t address, unsigned width)
{
    assert_true(width == 4 && address >= BASE + 0x1c && address <= BASE + 0x24);
    return registers[(address - BASE) / 4];
}

static void model_write(uintptr_t address, unsigned width, uint32_t value)
{
    assert_true(width == 4 && address >= BASE + 0x1c && address <= BASE + 0x24);
    if (value >> 24 != 0x5a)
        return;
    registers[(address - BASE) / 4] = value & 0xffffff;
    if (address == BASE + 0x1c && (value >> 4 & 3) == 2)
        memcpy(when_armed, registers, sizeof(registers));
}

/* Gives the status that the firmware will find. */
static uint32_t reset(uint32_t status, bool halt)
{
    memset(when_armed, 0, sizeof(when_armed));
    registers[RSTC] = 0x112;
    registers[RSTS] = status;
    registers[WDOG] = LONGEST;
    bcm_watchdog_reset(BASE, halt);
    assert_int_equal(when_armed[RSTC], 0x122);
    assert_in_range(when_armed[WDOG], 1, 65536 / 100);
    return when_armed[RSTS];
}

static void a_halt_leaves_word_for_the_firmware(void **state)
{
    (void)state;
    assert_int_equal(reset(0x1000, true), 0x1555);
}

static void a_restart_takes_that_word_back(void **state)
{
    (void)state;
    assert_int_equal(reset(0x1555, false), 0x1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_halt_leaves_word_for_the_firmware),
        cmocka_unit_test(a_restart_takes_that_word_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
