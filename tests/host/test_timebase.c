/* Tick conversion against 128-bit arithmetic, at the rates of real boards. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lib/timebase.h"

#define SECOND INT64_C(1000000000)

static const uint32_t rates[] = {32768,    1000000,  4000000,    10000000,  19200000,
                                 54000000, 62500000, 1000000000, 2400000000};

static void check_at(const struct timebase *timebase, uint32_t hz, int64_t ns)
{
    const uint64_t ticks = (uint64_t)(((__int128)ns * hz + SECOND - 1) / SECOND);

    assert_int_equal(timebase_to_ticks(timebase, ns), ticks);
    assert_int_equal(timebase_to_ns(timebase, ticks), (int64_t)((__int128)ticks * SECOND / hz));
}

static void conversions_are_exact_for_years(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof rates / sizeof rates[0]; i++) {
        struct timebase timebase;

        timebase_init(&timebase, rates[i]);
        check_at(&timebase, rates[i], SECOND * 3 * 3600);
        for (int64_t ns = 0; ns < SECOND * 86400 * 3650; ns += ns / 1000 + 1)
            check_at(&timebase, rates[i], ns);
    }
}

static void the_largest_time_does_not_wrap(void **state)
{
    struct timebase timebase;

    (void)state;
    timebase_init(&timebase, 32768);
    assert_int_equal(timebase_to_ticks(&timebase, INT64_MAX), 302231454903658);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(conversions_are_exact_for_years),
        cmocka_unit_test(the_largest_time_does_not_wrap),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
