/* The boot allocator, and the hand-over to the page layer. */
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define AT(pages) (FAKE_RAM_BASE + (pages)*PAGE_SIZE)

#define assert_panics(call, words)                         \
    do {                                                   \
        static jmp_buf caught;                             \
        host_faults.on_fatal = &caught;                    \
        if (setjmp(caught) == 0) {                         \
            call;                                          \
            fail();                                        \
        }                                                  \
        assert_non_null(strstr(host_faults.cause, words)); \
    } while (0)

static int map_ram(void **state)
{
    (void)state;
    fake_ram_map(2048 * PAGE_SIZE);
    return 0;
}

static void allocates_zeroed_from_the_lowest_address(void **state)
{
    (void)state;
    boot_reserve(AT(0), 100);
    boot_add_ram(AT(0), 64 * PAGE_SIZE);
    assert_ptr_equal(boot_alloc(8, 64), phys_to_virt(AT(0) + 128));

    uint8_t *table = boot_alloc(PAGE_SIZE, PAGE_SIZE);

    assert_ptr_equal(table, phys_to_virt(AT(1)));
    assert_int_equal(table[0] | table[PAGE_SIZE - 1], 0);
    assert_int_equal(table[PAGE_SIZE], FAKE_RAM_JUNK);
}

static void many_allocations_make_one_reservation(void **state)
{
    (void)state;
    boot_add_ram(AT(0), 64 * PAGE_SIZE);
    for (int i = 0; i < 1000; i++)
        assert_ptr_equal(boot_alloc(1, 16), phys_to_virt(AT(0) + 16U * i));
}

static void descriptors_cover_ram_and_not_holes(void **state)
{
    os_page_stats_t stats;

    (void)state;
    boot_add_ram(AT(0), 100 * PAGE_SIZE);
    boot_add_ram(AT(1 << 22), 1000 * PAGE_SIZE); /* above 4 GiB, and not there: never touched */
    mm_init();
    os_page_stats(&stats);
    assert_int_equal(stats.total, 1100);
    assert_in_range(stats.bookkeeping_bytes, 1100 * 16, 1100 * 16 + 256);
    assert_int_equal(stats.reserved, 5);
    assert_true(virt_to_phys(os_page_alloc(900, 0)) == AT(1 << 22));
    assert_null(os_page_check());
}

static void released_pages_become_free_once(void **state)
{
    (void)state;
    boot_add_ram(AT(0), 64 * PAGE_SIZE);
    boot_reserve(AT(10), 10 * PAGE_SIZE);
    mm_init();

    size_t before = free_page_count();

    assert_int_equal(mm_release(phys_to_virt(AT(10) + 1), phys_to_virt(AT(20) - 1)), 8);
    assert_int_equal(mm_release(phys_to_virt(AT(10)), phys_to_virt(AT(70))), 2);
    assert_int_equal(free_page_count(), before + 10);
    assert_non_null(os_page_alloc_request(&(os_page_request_t){.count = 63, .limit = AT(64)}));
    assert_null(os_page_check());
}

static void a_reservation_may_run_off_the_end_of_the_addresses(void **state)
{
    (void)state;
    boot_add_ram(AT(0), 64 * PAGE_SIZE);
    boot_reserve(AT(8), UINT64_MAX);
    mm_init();
    assert_int_equal(free_page_count(), 7);
}

static void says_why_it_cannot_go_on(void **state)
{
    (void)state;
    assert_panics(mm_init(), "out of memory");
    for (int i = 0; i < MAX_BANKS; i++)
        boot_add_ram(AT(8 * i), 4 * PAGE_SIZE);
    assert_panics(boot_add_ram(AT(1000), PAGE_SIZE), "separate ranges of RAM");
    assert_panics(boot_alloc(SIZE_MAX, 1), "out of memory");
    assert_panics(boot_alloc(1, 3), "power of two");
    mm_init();
    assert_panics(boot_alloc(1, 1), "after mm_init");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(allocates_zeroed_from_the_lowest_address, map_ram),
        cmocka_unit_test_setup(many_allocations_make_one_reservation, map_ram),
        cmocka_unit_test_setup(descriptors_cover_ram_and_not_holes, map_ram),
        cmocka_unit_test_setup(released_pages_become_free_once, map_ram),
        cmocka_unit_test_setup(a_reservation_may_run_off_the_end_of_the_addresses, map_ram),
        cmocka_unit_test_setup(says_why_it_cannot_go_on, map_ram),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
