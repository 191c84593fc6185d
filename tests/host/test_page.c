/* The page layer, case by case. model_page.c covers the combinations. */
#include "kernel/mm/boot.h"
#include "kernel/mm/page.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { RAM_PAGES = 4096 };

static os_page_stats_t at_boot;

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(RAM_PAGES * PAGE_SIZE);
    return os_page_stats(&at_boot);
}

static int check(void **state)
{
    (void)state;
    return os_page_check() != NULL || host_irq_masked;
}

static void splits_and_merges(void **state)
{
    os_page_stats_t stats;

    (void)state;
    fake_ram_map(1024 * PAGE_SIZE);
    boot_add_ram(FAKE_RAM_BASE + 509 * PAGE_SIZE, 515 * PAGE_SIZE); /* the map, and one chunk */
    mm_init();

    void *page = os_page_alloc(1, 0);

    os_page_stats(&stats);
    for (int order = 0; order < OS_PAGE_ORDERS; order++)
        assert_int_equal(stats.free_chunks[order], order < TOP_ORDER);
    assert_int_equal(os_page_free(page), OS_OK);
    os_page_stats(&stats);
    for (int order = 0; order < OS_PAGE_ORDERS; order++)
        assert_int_equal(stats.free_chunks[order], order == TOP_ORDER);
    assert_int_equal(stats.largest_free, 512);
    assert_int_equal(stats.peak, 1);
}

static void five_pages_cost_five(void **state)
{
    uint8_t *run = os_page_alloc(5, OS_PAGE_ZERO);

    (void)state;
    assert_int_equal(free_page_count(), at_boot.free - 5);
    assert_int_equal(run[0] | run[5 * PAGE_SIZE - 1], 0);
    assert_int_equal(run[5 * PAGE_SIZE], FAKE_RAM_JUNK);
    assert_int_equal(*(uint8_t *)os_page_alloc(1, OS_PAGE_ZERO), 0);
    assert_int_equal(*(uint8_t *)os_page_alloc(1, 0), FAKE_RAM_JUNK);
}

static void an_order_is_aligned_to_its_size(void **state)
{
    (void)state;
    for (unsigned order = 0; order <= TOP_ORDER + 2; order++) {
        void *run = os_page_alloc_order(order, 0);

        assert_non_null(run);
        assert_int_equal((uintptr_t)run % (PAGE_SIZE << order), 0);
        assert_int_equal(free_page_count(), at_boot.free - (1U << order));
        os_page_free(run);
    }
}

static void all_free_ram_can_be_one_run(void **state)
{
    void *run = os_page_alloc(at_boot.free, 0);

    (void)state;
    assert_non_null(run);
    assert_null(os_page_alloc(1, 0));
    assert_int_equal(os_page_free(run), OS_OK);
    assert_int_equal(free_page_count(), at_boot.free);
}

static void a_run_may_end_at_its_limit(void **state)
{
    const uint64_t lowest = FAKE_RAM_BASE + at_boot.reserved * PAGE_SIZE;
    os_page_request_t request = {.count = 2, .limit = lowest + 2 * PAGE_SIZE - 1};

    (void)state;
    assert_null(os_page_alloc_request(&request));
    request.limit++;
    assert_ptr_equal(os_page_alloc_request(&request), phys_to_virt(lowest));
}

static void refuses_impossible_requests(void **state)
{
    os_page_stats_t stats;

    (void)state;
    assert_null(os_page_alloc(0, 0));
    assert_null(os_page_alloc(1, 2));
    assert_null(os_page_alloc_order(200, 0));
    assert_null(os_page_alloc_request(NULL));
    assert_null(os_page_alloc_request(&(os_page_request_t){.count = 1, .alignment = 3}));
    assert_null(os_page_alloc(SIZE_MAX, 0));
    assert_null(os_page_alloc_request(&(os_page_request_t){.count = 1, .limit = FAKE_RAM_BASE}));
    os_page_stats(&stats);
    assert_int_equal(stats.failures, 2);
    assert_int_equal(stats.free, at_boot.free);
}

static void the_last_reference_frees(void **state)
{
    void *run = os_page_alloc(2, 0);

    (void)state;
    for (int i = 1; i < UINT16_MAX; i++)
        assert_int_equal(os_page_share(run), OS_OK);
    assert_int_equal(os_page_share(run), OS_EOVERFLOW);
    for (int i = 0; i < UINT16_MAX; i++) {
        assert_int_equal(free_page_count(), at_boot.free - 2);
        assert_int_equal(os_page_free(run), OS_OK);
    }
    assert_int_equal(free_page_count(), at_boot.free);
    assert_int_equal(os_page_share(run), OS_EINVAL);
}

static void keeps_pinned_and_foreign_runs(void **state)
{
    void *mine = os_page_alloc(1, 0);
    char *theirs = page_alloc(&(os_page_request_t){.count = 3}, 77);
    os_page_info_t info;

    (void)state;
    assert_int_equal(os_page_pin(mine), OS_OK);
    assert_int_equal(os_page_free(mine), OS_EBUSY);
    assert_int_equal(os_page_free(theirs), OS_EPERM);
    assert_int_equal(os_page_pin(theirs), OS_EPERM);
    os_page_info(theirs + 2 * PAGE_SIZE + 1, &info);
    assert_int_equal(info.owner, 77);
    assert_int_equal(info.references, 1);
    assert_int_equal(os_page_unpin(mine), OS_OK);
    assert_int_equal(os_page_free(mine), OS_OK);
    assert_int_equal(page_free(theirs, 77), OS_OK);
}

static void a_pin_holds_only_the_last_reference(void **state)
{
    void *run = os_page_alloc(1, 0);

    (void)state;
    assert_int_equal(os_page_share(run), OS_OK);
    assert_int_equal(os_page_pin(run), OS_OK);
    assert_int_equal(os_page_free(run), OS_OK);
    assert_int_equal(os_page_free(run), OS_EBUSY);
}

static void promised_pages_are_kept_back(void **state)
{
    (void)state;
    assert_true(page_promise(at_boot.free - 2));
    assert_false(page_promise(3));
    assert_null(os_page_alloc(3, 0));
    assert_null(os_page_alloc(600, 0));
    assert_non_null(os_page_alloc(2, 0));
    page_unpromise(1);
    assert_non_null(os_page_alloc(1, 0));
    assert_null(os_page_alloc(1, 0));
}

static void assert_refused(void *address, const char *words)
{
    size_t before = free_page_count();

    assert_int_equal(os_page_free(address), OS_EINVAL);
    assert_non_null(strstr(host_faults.cause, words));
    assert_ptr_equal(host_faults.address, address);
    assert_int_equal(free_page_count(), before);
}

static void names_each_misuse(void **state)
{
    char *run = os_page_alloc(4, 0);

    assert_int_equal(os_page_free(NULL), OS_OK);
    assert_refused(run + 1, "middle");
    assert_refused(state, "never allocated");
    assert_refused(run + PAGE_SIZE, "middle");
    assert_refused(phys_to_virt(FAKE_RAM_BASE), "never allocated");
    os_page_free(run);
    assert_refused(run, "double free");
}

static void the_walk_covers_ram_once(void **state)
{
    size_t pages[OS_PAGE_RESERVED + 1] = {0};
    uint64_t next = FAKE_RAM_BASE;

    (void)state;
    os_page_alloc(700, 0);
    for (os_page_info_t info = {0}; os_page_next(info.address, &info) == OS_OK;) {
        assert_int_equal(info.physical, next);
        next += info.count * PAGE_SIZE;
        pages[info.state] += info.count;
    }
    assert_int_equal(pages[OS_PAGE_USED], 700);
    assert_int_equal(pages[OS_PAGE_FREE], at_boot.free - 700);
    assert_int_equal(pages[OS_PAGE_RESERVED], at_boot.reserved);
}

static void the_checker_sees_damage(void **state)
{
    struct page *run = page_of(os_page_alloc(3, 0));

    (void)state;
    run->count++;
    assert_string_equal(os_page_check(), "two runs of pages overlap");
    run->count--;
    run[3].next ^= 1 << 30;
    assert_string_equal(os_page_check(), "a free list of pages leads out of the map");
    run[3].next ^= 1 << 30;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, boot, check)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(splits_and_merges),
        TEST(five_pages_cost_five),
        TEST(an_order_is_aligned_to_its_size),
        TEST(all_free_ram_can_be_one_run),
        TEST(a_run_may_end_at_its_limit),
        TEST(refuses_impossible_requests),
        TEST(the_last_reference_frees),
        TEST(keeps_pinned_and_foreign_runs),
        TEST(a_pin_holds_only_the_last_reference),
        TEST(promised_pages_are_kept_back),
        TEST(names_each_misuse),
        TEST(the_walk_covers_ram_once),
        TEST(the_checker_sees_damage),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
