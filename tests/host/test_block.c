/* The block layer, case by case. model_block.c covers the combinations. */
#include "kernel/mm/block.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static size_t free_at_boot;

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(4096 * PAGE_SIZE);
    free_at_boot = free_page_count();
    return 0;
}

static int check(void **state)
{
    (void)state;
    return os_block_check() != NULL || host_irq_masked;
}

static void sizes_round_up_to_blocks(void **state)
{
    char *three = os_block_alloc(513);

    (void)state;
    assert_int_equal(os_block_flags(three), OS_BLOCK_TAKEN);
    assert_int_equal(os_block_flags(three + 256), OS_BLOCK_TAKEN);
    assert_int_equal(os_block_flags(three + 512), OS_BLOCK_LAST);
    assert_int_equal(os_block_flags(three + 768), OS_BLOCK_FREE);
    assert_int_equal(os_block_flags(os_page_alloc(1, 0)), OS_ENOENT);
    assert_int_equal(os_block_size(os_block_alloc(256)), 256);
    assert_int_equal(os_block_size(os_block_alloc(257)), 512);
    assert_int_equal(os_block_size(three + 256), 0);
}

static void takes_pages_and_gives_them_back(void **state)
{
    (void)state;
    for (size_t size = 1; size < 3000 * PAGE_SIZE; size += size / 3 + 100) {
        void *allocation = os_block_alloc(size);

        assert_int_equal(free_page_count(), free_at_boot - (size + PAGE_SIZE - 1) / PAGE_SIZE);
        assert_int_equal(os_block_free(allocation), OS_OK);
        assert_int_equal(free_page_count(), free_at_boot);
    }
}

static void allocations_run_on_across_pages(void **state)
{
    (void)state;
    for (int i = 0; i < 160; i++)
        os_block_alloc(17 * OS_BLOCK_SIZE);
    assert_in_range(free_at_boot - free_page_count(), 170, 175);
}

static void picks_the_gap_that_fits_best(void **state)
{
    void *wide = os_block_alloc(1024), *fence = os_block_alloc(1), *narrow = os_block_alloc(512);
    os_block_stats_t stats;

    (void)state;
    os_block_alloc(1);
    os_block_free(narrow);
    os_block_free(wide);
    assert_ptr_equal(os_block_alloc(512), narrow);
    os_block_free(fence);
    os_block_stats(&stats);
    assert_int_equal(stats.pages, 1);
    assert_int_equal(stats.used, 3);
    assert_int_equal(stats.free, 13);
    assert_int_equal(stats.peak, 8);
    assert_int_equal(stats.largest_free, 8);
    assert_ptr_equal(os_block_alloc(5 * OS_BLOCK_SIZE), wide);
}

static bool resize(void *allocation, size_t count)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    bool done = block_resize(page_of(allocation), allocation, count, irq);

    lock_release(&mm_lock, irq);
    return done;
}

static void resizes_in_place(void **state)
{
    void *allocation = os_block_alloc(40 * PAGE_SIZE);

    (void)state;
    assert_true(resize(allocation, 1));
    assert_int_equal(free_page_count(), free_at_boot - 1);
    assert_true(resize(allocation, 70));
    assert_int_equal(os_block_size(allocation), 70 * OS_BLOCK_SIZE);
    os_block_alloc(1);
    assert_false(resize(allocation, 71));
}

/* Fills a small RAM with allocations of `count` blocks, as many as fit, and then with single ones.
 */
static size_t fill(void **allocations, size_t count)
{
    size_t made = 0;

    fake_ram_boot(64 * PAGE_SIZE);
    while ((allocations[made] = os_block_alloc(count * OS_BLOCK_SIZE)))
        made++;
    while (os_block_alloc(1))
        continue;
    return made;
}

static void a_freed_place_serves_the_same_size(void **state)
{
    void *allocations[64] = {0};

    (void)state;
    for (size_t count = PAGE_BLOCK_COUNT + 1; count < 6 * PAGE_BLOCK_COUNT; count++) {
        for (size_t i = fill(allocations, count); i-- > 0;) {
            assert_int_equal(os_block_free(allocations[i]), OS_OK);
            assert_null(os_block_alloc((count + 1) * OS_BLOCK_SIZE));
            assert_ptr_equal(os_block_alloc(count * OS_BLOCK_SIZE), allocations[i]);
            assert_int_equal(os_block_size(allocations[i]), count * OS_BLOCK_SIZE);
            assert_null(os_block_check());
        }
    }
}

static size_t steps_to_go, stolen_size;
static void *stolen;

static void steal_once(void)
{
    assert_null(os_block_check());
    if (steps_to_go-- == 0)
        stolen = os_block_alloc(stolen_size);
}

/* At each step in turn, a handler takes a block of a gap, or one of the free pages. */
static void a_search_gives_way_to_a_handler(void **state)
{
    enum { COUNT = 3 * PAGE_BLOCK_COUNT + 5 };
    void *allocations[64] = {0};

    (void)state;
    for (size_t round = 0; round < 200; round++) {
        fill(allocations, COUNT);
        os_block_free(allocations[2]);
        steps_to_go = round / 2;
        stolen_size = round % 2 ? 1 : PAGE_SIZE;
        stolen = NULL;
        host_irq_handler = steal_once;

        void *found = os_block_alloc(COUNT * OS_BLOCK_SIZE);

        host_irq_handler = NULL;
        assert_true(!found != !stolen);
        os_block_free(found ? found : stolen);
        assert_ptr_equal(os_block_alloc(COUNT * OS_BLOCK_SIZE), allocations[2]);
    }
}

/* Free pages follow the allocation, where both a resize and the next allocation would go on. */
static void growth_leaves_promised_pages_alone(void **state)
{
    void *allocation = os_block_alloc(4 * PAGE_SIZE + 1);
    const size_t promised = page_unpromised();

    (void)state;
    assert_true(page_promise(promised));
    assert_false(resize(allocation, 5 * PAGE_BLOCK_COUNT + 1));
    assert_null(os_block_alloc(PAGE_SIZE + 1));
    page_unpromise(promised);
    assert_true(resize(allocation, 5 * PAGE_BLOCK_COUNT + 1));
}

static void refuses_impossible_sizes(void **state)
{
    os_block_stats_t stats;

    (void)state;
    os_block_alloc(PAGE_SIZE + 1);
    assert_null(os_block_alloc(0));
    assert_null(os_block_alloc(SIZE_MAX));
    assert_null(os_block_alloc(free_at_boot * PAGE_SIZE));
    os_block_stats(&stats);
    assert_int_equal(stats.failures, 2);
    assert_int_equal(free_page_count(), free_at_boot - 2);
}

static void assert_refused(void *address, const char *words)
{
    os_block_stats_t before, after;

    os_block_stats(&before);
    assert_int_equal(os_block_free(address), OS_EINVAL);
    assert_non_null(strstr(host_faults.cause, words));
    assert_ptr_equal(host_faults.address, address);
    os_block_stats(&after);
    assert_memory_equal(&before, &after, sizeof(before));
}

static void names_each_misuse(void **state)
{
    char *large = os_block_alloc(3 * PAGE_SIZE + 1), *small = os_block_alloc(1);

    assert_int_equal(os_block_free(NULL), OS_OK);
    assert_refused(small + 16, "middle");
    for (size_t offset = OS_BLOCK_SIZE; offset <= 3 * PAGE_SIZE; offset += OS_BLOCK_SIZE)
        assert_refused(large + offset, "middle");
    assert_refused(state, "never allocated");
    assert_refused(os_page_alloc(1, 0), "wrong allocator");
    os_block_free(small);
    assert_refused(small, "double free");
    os_block_free(large);
    assert_refused(large, "double free");
}

static void the_checker_sees_damage(void **state)
{
    struct block *taken = os_block_alloc(1), *gap = taken + 1, saved = *gap;

    (void)state;
    gap->link.next = NULL;
    assert_string_equal(os_block_check(), "a list of free blocks does not match the flags");
    gap->length = 0;
    assert_string_equal(os_block_check(), "a free block was overwritten");
    *gap = saved;
    page_of(taken)->flags ^= 2;
    assert_string_equal(os_block_check(), "an allocation of blocks does not end in 11");
    page_of(taken)->flags ^= 2;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, boot, check)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(sizes_round_up_to_blocks),
        TEST(takes_pages_and_gives_them_back),
        TEST(allocations_run_on_across_pages),
        TEST(picks_the_gap_that_fits_best),
        TEST(resizes_in_place),
        TEST(a_freed_place_serves_the_same_size),
        TEST(a_search_gives_way_to_a_handler),
        TEST(growth_leaves_promised_pages_alone),
        TEST(refuses_impossible_sizes),
        TEST(names_each_misuse),
        TEST(the_checker_sees_damage),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
