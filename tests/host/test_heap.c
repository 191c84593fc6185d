/* Heaps, case by case. model_heap.c covers the combinations. */
#include "kernel/mm/malloc/heap.c" /* NOLINT: whichever back end the library was built with */

#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>

#include <cmocka.h>

static _Alignas(16) char buffer[8192];
static os_heap_t own;

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(4096 * PAGE_SIZE);
    backend_reset();
    reclaimers = NULL;
    return os_heap_init(&own, buffer, sizeof buffer);
}

static void assert_refused(os_heap_t *from, void *pointer, const char *cause)
{
    host_faults.count = 0;
    assert_int_equal(os_heap_free(from, pointer), OS_EINVAL);
    assert_null(os_heap_realloc(from, pointer, 1));
    assert_int_equal(host_faults.count, 2);
    assert_string_equal(host_faults.cause, cause);
    assert_null(os_heap_check(from));
}

static void wrong_arguments_are_refused(void **state)
{
    os_heap_t other = {0};
    os_heap_stats_t stats;
    char *kept = os_heap_alloc(&own, 10);

    (void)state;
    assert_int_equal(os_heap_init(&other, NULL, 4096), OS_EINVAL);
    assert_int_equal(os_heap_init(&other, buffer + 1, 3), OS_EINVAL);
    assert_int_equal(os_heap_init(&other, buffer, SIZE_MAX), OS_EINVAL);
    assert_int_equal(os_heap_init_domain(&other, NULL), OS_EINVAL);
    assert_int_equal(os_heap_free(&other, kept), OS_EINVAL);
    assert_null(os_heap_alloc(&other, 1));
    assert_null(os_heap_alloc(&own, 0));
    assert_null(os_heap_alloc_aligned(&own, 48, 1));
    assert_null(os_heap_alloc_aligned(&own, SIZE_MAX / 2 + 1, 1));
    for (size_t size = SIZE_MAX; size > SIZE_MAX - 100; size--) {
        assert_null(os_heap_alloc(&own, size));
        assert_null(os_heap_realloc(&own, kept, size));
        assert_null(backend_alloc(size));
    }
    os_heap_stats(&own, &stats);
    assert_int_equal(stats.failures, 201);
    assert_int_equal(os_heap_free(&own, kept), OS_OK);
}

static void every_accepted_buffer_serves_up_to_its_size(void **state)
{
    os_heap_stats_t stats;

    (void)state;
    for (size_t size = 0; size <= sizeof buffer; size++) {
        if (os_heap_init(&own, buffer, size) != OS_OK) {
            assert_true(size < 400);
            continue;
        }
        os_heap_stats(&own, &stats);
        assert_true(size - stats.largest_free < 600);
        for (size_t more = 1; more < sizeof buffer; more += more / 8 + 1)
            assert_null(os_heap_alloc(&own, stats.largest_free + more));
        assert_non_null(os_heap_alloc(&own, stats.largest_free));
    }
}

static void realloc_grows_into_a_free_neighbour(void **state)
{
    char *first = os_heap_alloc(&own, 100), *second = os_heap_alloc(&own, 100);

    (void)state;
    assert_non_null(os_heap_alloc(&own, 100));
    os_heap_free(&own, second);
    assert_ptr_equal(os_heap_realloc(&own, first, 216), first);
    assert_ptr_not_equal(os_heap_realloc(&own, first, 217), first);
}

static void foreign_pointers_are_named(void **state)
{
    static const char never[] = "free of a pointer that was never allocated";
    os_domain_t domain;
    os_heap_t growing;

    (void)state;
    assert_int_equal(os_domain_init(&domain, NULL, 4, 0), OS_OK);
    assert_int_equal(os_heap_init_domain(&growing, &domain), OS_OK);
    for (uintptr_t wild = 16; wild != 0; wild <<= 8) {
        assert_refused(&own, (void *)wild, never);
        assert_refused(&growing, (void *)wild, never);
    }
    assert_refused(&own, buffer, never);
    assert_refused(&own, os_heap_alloc(&growing, 1), "free to the wrong heap");
    assert_refused(&growing, backend_alloc(1), "free to the wrong heap");
    assert_refused(&growing, os_page_alloc(1, 0), "free to the wrong allocator");
}

static void copied_and_stale_tags_do_not_pass(void **state)
{
    static const char middle[] = "free of a pointer into the middle of an allocation";
    char *first = os_heap_alloc(&own, 100), *stale = os_heap_alloc(&own, 100);

    (void)state;
    memcpy(first + 24, first - 8, 8);
    assert_refused(&own, first + 32, middle);
    os_heap_init(&own, buffer, sizeof buffer);
    assert_ptr_equal(os_heap_alloc(&own, 1000), first);
    assert_refused(&own, stale, middle);
}

static void an_overrun_is_found(void **state)
{
    char *first = os_heap_alloc(&own, 24), *second = os_heap_alloc(&own, 24);
    static jmp_buf fatal;

    (void)state;
    first[24] ^= 1;
    assert_string_equal(os_heap_check(&own), "a heap's header was overwritten");
    assert_int_equal(os_heap_free(&own, second), OS_EINVAL);
    host_faults.on_fatal = &fatal;
    if (!setjmp(fatal)) {
        os_heap_free(&own, first);
        fail();
    }
    host_irq_masked = false;
    assert_ptr_equal(host_faults.address, first + 24);
}

static void a_domain_bounds_its_heap_and_outlives_it(void **state)
{
    os_domain_t domain;
    size_t count = 0;

    (void)state;
    assert_int_equal(os_domain_init(&domain, NULL, 0, 0), OS_OK);
    assert_int_equal(os_heap_init_domain(&own, &domain), OS_ENOMEM);
    assert_int_equal(os_domain_destroy(&domain), OS_OK);
    assert_int_equal(os_domain_init(&domain, NULL, 10, 10), OS_OK);
    assert_int_equal(os_heap_init_domain(&own, &domain), OS_OK);
    while (os_heap_alloc(&own, 120))
        count++;
    assert_in_range(count * 128, 19 * PAGE_SIZE, 20 * PAGE_SIZE);
    assert_int_equal(os_domain_destroy(&domain), OS_EBUSY);
    assert_int_equal(os_heap_destroy(&own), OS_OK);
    assert_int_equal(domain.used, 0);
    assert_null(os_heap_alloc(&own, 1));
    assert_int_equal(os_domain_destroy(&domain), OS_OK);
}

static void what_malloc_freed_serves_other_layers(void **state)
{
    const size_t pages = free_page_count();
    size_t taken = 0;

    (void)state;
    assert_non_null(backend_alloc(1));

    void *half = backend_alloc(pages / 2 * PAGE_SIZE);

    assert_non_null(half);
    backend_free(half);
    while (os_page_alloc(1, 0))
        taken++;
    assert_int_equal(taken, pages - 1);
    assert_null(backend_check());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(wrong_arguments_are_refused, boot),
        cmocka_unit_test_setup(every_accepted_buffer_serves_up_to_its_size, boot),
        cmocka_unit_test_setup(realloc_grows_into_a_free_neighbour, boot),
        cmocka_unit_test_setup(foreign_pointers_are_named, boot),
        cmocka_unit_test_setup(copied_and_stale_tags_do_not_pass, boot),
        cmocka_unit_test_setup(an_overrun_is_found, boot),
        cmocka_unit_test_setup(a_domain_bounds_its_heap_and_outlives_it, boot),
        cmocka_unit_test_setup(what_malloc_freed_serves_other_layers, boot),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
