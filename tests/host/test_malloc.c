/* The default malloc and what DEBUG=1 adds, case by case. model_malloc.c combines them. */
#include "kernel/mm/debug.h"
#include "kernel/mm/malloc.h"
#include "kernel/mm/slab.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static const size_t one_of_each_layer[] = {24, 1000, 20000};
static int last_error;

void malloc_failed(int os_error)
{
    last_error = os_error;
}

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(2048 * PAGE_SIZE);
    return 0;
}

static int check(void **state)
{
    (void)state;
    return os_malloc_check() != NULL || host_irq_masked;
}

static void each_size_has_its_layer(void **state)
{
    char *three = os_malloc(513);

    (void)state;
    assert_int_equal(os_malloc_layer(os_malloc(CONFIG_DEBUG ? 400 : 512)), OS_MALLOC_SLAB);
    assert_int_equal(os_malloc_layer(three), OS_MALLOC_BLOCK);
    assert_int_equal(os_block_flags(three + 512), OS_BLOCK_LAST);
    assert_int_equal(os_malloc_layer(os_malloc(free_page_count() / 2 * PAGE_SIZE)), OS_MALLOC_PAGE);
    assert_int_equal(os_malloc_layer(three + 16), OS_MALLOC_NONE);
    assert_int_equal(os_malloc_usable_size(NULL), 0);
}

static void size_zero_is_an_allocation(void **state)
{
    void *first = os_malloc(0), *shrunk = os_realloc(os_malloc(9000), 0);

    (void)state;
    assert_true(first && shrunk && first != shrunk && first != os_malloc(0));
    os_free(first);
    os_free(shrunk);
    os_free(NULL);
    assert_int_equal(host_faults.count, 0);
}

static void impossible_requests_give_null(void **state)
{
    os_malloc_stats_t stats;

    (void)state;
    for (size_t less = 0; less < 3 * PAGE_SIZE; less += 1 + less / 8) {
        assert_null(os_malloc(SIZE_MAX - less));
        assert_null(os_aligned_alloc(64, SIZE_MAX - less));
        for (size_t i = 0; i < ARRAY_SIZE(one_of_each_layer); i++) {
            char *kept = memcpy(os_malloc(one_of_each_layer[i]), "kept", 5);

            assert_null(os_realloc(kept, SIZE_MAX - less));
            assert_string_equal(kept, "kept");
            os_free(kept);
        }
    }
    assert_null(os_aligned_alloc(SIZE_MAX / 2 + 1, 1));
    assert_null(os_calloc(SIZE_MAX / 2 + 2, 2));
    assert_int_equal(last_error, OS_ENOMEM);
    assert_null(os_aligned_alloc(0, 1));
    assert_null(os_aligned_alloc(48, 1));
    assert_int_equal(last_error, OS_EINVAL);
    os_malloc_stats(&stats);
    assert_true(stats.used == 0 && stats.failures > 100 && host_faults.count == 0);
}

static void realloc_stays_in_place(void **state)
{
    void *blocks = os_malloc(600), *pages = os_malloc(33 * PAGE_SIZE), *object = os_malloc(20);

    (void)state;
    assert_ptr_equal(os_realloc(pages, 60 * PAGE_SIZE), pages);
    assert_ptr_equal(os_realloc(pages, 2 * PAGE_SIZE), pages);
    assert_ptr_equal(os_realloc(object, 32), object);
    os_free(object);
    os_malloc_trim();
    assert_ptr_equal(os_realloc(blocks, 3000), blocks);
    assert_ptr_equal(os_realloc(blocks, 300), blocks);
}

static void assert_refused(void *address, const char *cause)
{
    host_faults.count = 0;
    os_free(address);
    assert_null(os_realloc(address, 1));
    assert_int_equal(host_faults.count, 2);
    assert_non_null(strstr(host_faults.cause, cause));
    assert_ptr_equal(host_faults.address, address);
    assert_null(os_malloc_check());
}

static void misuse_is_named(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_SIZE(one_of_each_layer); i++) {
        char *data = os_malloc(one_of_each_layer[i]);

        assert_refused(data + 16, "middle");
        assert_int_not_equal(os_block_free(data), OS_OK);
        assert_int_not_equal(os_page_free(data), OS_OK);
        os_free(data);
        assert_refused(data, "double free");
        os_malloc_trim();
        assert_refused(data, "double free");
    }
    assert_refused(&last_error, "never allocated");
    assert_refused(os_block_alloc(1), "wrong allocator");
    assert_refused(os_page_alloc(1, 0), "wrong allocator");
}

static void no_contents_look_freed(void **state)
{
    void *freed = os_malloc(64), *live = os_malloc(64);

    (void)state;
    os_free(freed);
    os_free(memcpy(live, freed, 64));
    assert_int_equal(host_faults.count, 0);
}

static void what_small_sizes_held_serves_a_large_one(void **state)
{
    size_t pages = free_page_count();
    void **chain = NULL;

    (void)state;
    for (void **link; (link = os_malloc(200)); chain = link)
        *link = chain;
    for (void **next; chain; chain = next) {
        next = *chain;
        os_free(chain);
    }
    assert_non_null(os_page_alloc(512, 0));
    assert_non_null(os_malloc((pages / 4 - 1) * PAGE_SIZE));
}

static void pages_are_found_across_chunks(void **state)
{
    char *all = os_page_alloc(1, 0);

    (void)state;
    while (os_page_alloc(1, 0))
        continue;
    all += 100 * PAGE_SIZE - (uintptr_t)all % (4 * PAGE_SIZE);
    for (size_t i = 3; i < 6; i++)
        assert_int_equal(os_page_free(all + i * PAGE_SIZE), OS_OK);
    assert_non_null(os_malloc(2 * PAGE_SIZE + 1));
}

static os_slab_cache_t cache;

static void free_object(void *object)
{
    os_slab_free(&cache, object);
}

static void take_object(void *unused)
{
    (void)unused;
    os_slab_alloc(&cache);
}

static void trim(void *unused)
{
    (void)unused;
    os_malloc_trim();
}

/* The checker sees it first, and then the call stops. Starts afresh. */
static void assert_corrupt(void (*call)(void *), void *address, const char *cause)
{
    jmp_buf fatal;

    assert_string_equal(os_malloc_check(), cause);
    host_faults.on_fatal = &fatal;
    if (setjmp(fatal) == 0) {
        call(address);
        fail();
    }
    assert_string_equal(host_faults.cause, cause);
    assert_ptr_equal(host_faults.address, address);
    boot(NULL);
}

static void debug_catches_stray_writes(void **state)
{
    (void)state;
    for (size_t i = 0; i < ARRAY_SIZE(one_of_each_layer); i++) {
        size_t size = one_of_each_layer[i];
        unsigned char *data = os_malloc(size);

        assert_int_equal(data[size - 1], FILL_NEW);
        data[size] = 0;
        assert_corrupt(os_free, data, "write past the end of an allocation");
        data = os_malloc(size);
        data[-1] = 0;
        assert_corrupt(os_free, data, "write before the start of an allocation");
        data = os_malloc(size);
        memset(data - 48, 0, 48);
        assert_corrupt(os_free, data, "write outside an allocation");
        data = os_malloc(size);
        os_free(data);
        assert_int_equal(data[0], FILL_FREED);
        data[size / 2] = 0;
        assert_corrupt(trim, data, "write after free");
    }
}

static void debug_guards_objects_and_blocks(void **state)
{
    const os_slab_config_t config = {.name = "guarded", .size = 21};
    unsigned char *data = os_block_alloc(600);

    (void)state;
    os_block_free(data);
    assert_int_equal(data[300], FILL_FREED);
    os_slab_init(&cache, &config);
    data = os_slab_alloc(&cache);
    data[21] = 0;
    assert_corrupt(free_object, data, "write past the end of an allocation");
    os_slab_init(&cache, &config);
    data = os_slab_alloc(&cache);
    free_object(data);
    data[20] = 0;
    assert_corrupt(take_object, data, "write after free");
}

static void debug_lists_what_is_live(void **state)
{
    os_allocation_t first, second;
    void *freed = os_malloc(1), *kept = os_calloc(3, 11);

    (void)state;
    os_slab_init(&cache, &(os_slab_config_t){.name = "listed", .size = 21});

    void *object = os_slab_alloc(&cache);

    os_free(freed);
    assert_int_equal(os_malloc_next(0, &first), OS_OK);
    assert_true(first.address == kept && first.size == 33);
    assert_in_range(first.site - (uintptr_t)debug_lists_what_is_live, 1, 2000);
    os_free(kept);
    assert_int_equal(os_malloc_next(first.serial, &second), OS_OK);
    assert_true(second.address == object && second.site > first.site);
    assert_int_equal(os_malloc_next(second.serial, &second), OS_ENOENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(each_size_has_its_layer, boot, check),
        cmocka_unit_test_setup_teardown(size_zero_is_an_allocation, boot, check),
        cmocka_unit_test_setup_teardown(impossible_requests_give_null, boot, check),
        cmocka_unit_test_setup_teardown(realloc_stays_in_place, boot, check),
        cmocka_unit_test_setup_teardown(misuse_is_named, boot, check),
        cmocka_unit_test_setup_teardown(no_contents_look_freed, boot, check),
        cmocka_unit_test_setup_teardown(what_small_sizes_held_serves_a_large_one, boot, check),
        cmocka_unit_test_setup_teardown(pages_are_found_across_chunks, boot, check),
    };
    const struct CMUnitTest debug_tests[] = {
        cmocka_unit_test_setup_teardown(debug_catches_stray_writes, boot, check),
        cmocka_unit_test_setup_teardown(debug_guards_objects_and_blocks, boot, check),
        cmocka_unit_test_setup_teardown(debug_lists_what_is_live, boot, check),
    };

    return cmocka_run_group_tests(tests, NULL, NULL) +
           (CONFIG_DEBUG ? cmocka_run_group_tests(debug_tests, NULL, NULL) : 0);
}
