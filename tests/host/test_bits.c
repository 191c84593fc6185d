/* lib/bits.h: the table versions of the scans, against the compiler's. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define BITS_BY_TABLE 1
#include "lib/bits.h"

static void scans_find_every_pair_of_bits(void **state)
{
    (void)state;
    for (unsigned high = 0; high < 64; high++) {
        for (unsigned low = 0; low <= high; low++) {
            uint64_t ends = 1ULL << high | 1ULL << low, run = (2ULL << high) - (1ULL << low);

            if (low < 32) {
                assert_int_equal(lowest_bit((uint32_t)ends), low);
                assert_int_equal(lowest_bit((uint32_t)run), low);
            }
            assert_int_equal(highest_bit64(ends), high);
            assert_int_equal(highest_bit64(run), high);
        }
    }
}

static void scans_use_every_table_entry_rightly(void **state)
{
    (void)state;
    for (unsigned shift = 0; shift <= 24; shift++) {
        for (uint32_t byte = 1; byte < 256; byte++) {
            assert_int_equal(lowest_bit(byte << shift), __builtin_ctz(byte << shift));
            assert_int_equal(highest_bit(byte << shift), 31 - __builtin_clz(byte << shift));
        }
    }
}

static void alignment_keeps_the_high_half_of_a_wide_value(void **state)
{
    (void)state;
    assert_int_equal(ALIGN_DOWN(0x100001fffULL, 4096U), 0x100001000);
    assert_int_equal(ALIGN_UP(0x100001001ULL, 4096U), 0x100002000);
    assert_int_equal(ALIGN_UP(4096U, 4096U), 4096);
    assert_int_equal(ALIGN_UP(0U, 8U), 0);
}

static void powers_of_two_have_one_bit(void **state)
{
    (void)state;
    for (unsigned value = 0; value < 5000; value++)
        assert_int_equal(is_power_of_two(value), __builtin_popcount(value) == 1);
    assert_true(is_power_of_two(UINTPTR_MAX / 2 + 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scans_find_every_pair_of_bits),
        cmocka_unit_test(scans_use_every_table_entry_rightly),
        cmocka_unit_test(alignment_keeps_the_high_half_of_a_wide_value),
        cmocka_unit_test(powers_of_two_have_one_bit),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
