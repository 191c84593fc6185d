/* Slab caches, case by case. model_slab.c covers the combinations. */
#include <os/console.h>
#include <os/malloc.h>

#include "kernel/mm/slab.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdio.h>
#include <string.h>

#include <cmocka.h>

static os_slab_cache_t cache, other;
static char printed[1000];

int os_printf(const char *format, ...)
{
    size_t length = strlen(printed);
    va_list args;

    va_start(args, format);
    (void)vsnprintf(printed + length, sizeof(printed) - length, format, args);
    va_end(args);
    return 0;
}

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(64 * PAGE_SIZE);
    return os_slab_init(&cache, &(os_slab_config_t){.name = "point", .size = 48});
}

static int check(void **state)
{
    (void)state;
    return os_slab_check() != NULL || host_irq_masked;
}

static os_slab_stats_t stats_of(const os_slab_cache_t *of)
{
    os_slab_stats_t stats;

    assert_int_equal(os_slab_stats(of, &stats), OS_OK);
    return stats;
}

static void assert_refused(os_slab_cache_t *from, void *object, const char *cause)
{
    assert_int_equal(os_slab_free(from, object), OS_EINVAL);
    assert_non_null(strstr(host_faults.cause, cause));
    assert_ptr_equal(host_faults.address, object);
    assert_null(os_slab_check());
}

static void wrong_arguments_are_errors(void **state)
{
    const os_slab_config_t wrong[] = {
        {.size = 8},
        {.name = "empty"},
        {.name = "huge", .size = SIZE_MAX},
        {.name = "odd", .size = 8, .alignment = 24},
        {.name = "flags", .size = 8, .flags = SLAB_MALLOC},
    };

    (void)state;
    for (size_t i = 0; i < ARRAY_SIZE(wrong); i++)
        assert_int_equal(os_slab_init(&other, &wrong[i]), OS_EINVAL);
    assert_int_equal(os_slab_init(&cache, &(os_slab_config_t){.name = "x", .size = 8}), OS_EBUSY);
    assert_int_equal(os_slab_grow(&cache, SIZE_MAX), OS_ENOMEM);
    assert_int_equal(os_slab_destroy(&cache), OS_OK);
    assert_int_equal(os_slab_destroy(&cache), OS_EINVAL);
    assert_null(os_slab_alloc(&cache));
    assert_null(os_slab_alloc(NULL));
}

static void misuse_is_named(void **state)
{
    char *kept = os_slab_alloc(&cache), *freed = os_slab_alloc(&cache);

    (void)state;
    os_slab_init(&other, &(os_slab_config_t){.name = "large", .size = 9000, .alignment = 4096});

    char *large = os_slab_alloc(&other);

    os_slab_free(&cache, freed);
    assert_refused(&cache, freed, "double free");
    assert_refused(&cache, kept + 16, "middle");
    assert_refused(&cache, printed, "never allocated");
    assert_refused(&cache, slab_holding(kept), "never allocated");
    assert_refused(&other, kept, "wrong cache");
    assert_refused(&cache, large, "wrong cache");
    assert_refused(&other, large + 4096, "middle");
    assert_refused(&cache, os_block_alloc(1), "wrong allocator");
    assert_int_equal(os_slab_free(&other, large), OS_OK);
    assert_refused(&other, large, "double free");
    assert_int_equal(os_block_free(slab_holding(kept)), OS_EINVAL);
    os_free(kept);
    assert_string_equal(host_faults.cause, "free to the wrong allocator");
    assert_int_equal(stats_of(&cache).used, 1);
}

static void a_shortage_reaps_all_but_manual_caches(void **state)
{
    (void)state;
    os_slab_init(&other, &(os_slab_config_t){.name = "set", .size = 64, .flags = OS_SLAB_MANUAL});
    assert_null(os_slab_alloc(&other));
    assert_int_equal(os_slab_grow(&other, 40), OS_OK);
    assert_int_equal(os_slab_grow(&cache, 500), OS_OK);
    while (os_page_alloc(1, 0))
        continue;
    assert_int_equal(stats_of(&cache).slabs, 0);
    for (int i = 0; i < 40; i++)
        assert_non_null(os_slab_alloc(&other));
    assert_int_equal(stats_of(&other).failures, 1);
    assert_int_equal(stats_of(&other).peak, 40);
}

static void *first_object;

static void free_first_object(void)
{
    host_irq_handler = NULL;
    assert_int_equal(os_slab_free(&cache, first_object), OS_OK);
}

static void a_shortage_takes_what_a_handler_frees(void **state)
{
    (void)state;
    first_object = os_slab_alloc(&cache);
    while (os_slab_alloc(&cache))
        continue;
    host_irq_handler = free_first_object;
    assert_ptr_equal(os_slab_alloc(&cache), first_object);
}

static void a_failed_growth_adds_nothing(void **state)
{
    size_t before = free_page_count();

    (void)state;
    assert_int_equal(os_slab_grow(&cache, 64 * PAGE_SIZE / 48 - 1), OS_ENOMEM);
    assert_int_equal(stats_of(&cache).slabs, 0);
    assert_int_equal(free_page_count(), before);
}

static void caches_are_listed_and_dumped(void **state)
{
    void *first = os_slab_alloc(&cache);
    os_slab_stats_t stats;

    (void)state;
    os_slab_alloc(&cache);
    os_slab_free(&cache, first);
    assert_int_equal(os_slab_list(0, &stats), OS_OK);
    assert_string_equal(stats.name, "point");
    assert_int_equal(stats.free, stats.objects_per_slab - 1);
    assert_int_equal(os_slab_list(1, &stats), OS_ENOENT);
    assert_int_equal(os_slab_dump(&cache), OS_OK);
    assert_non_null(strstr(printed, "point: objects of 48 bytes, 1 used"));
    assert_non_null(strstr(printed, " .#."));
}

static void the_checker_sees_damage(void **state)
{
    struct slab *slab = slab_holding(os_slab_alloc(&cache)), intact = *slab;

    (void)state;
    slab->live |= 2;
    assert_non_null(os_slab_check());
    memset(slab, 0x55, sizeof(*slab));
    assert_string_equal(os_slab_check(), "the header of a slab was overwritten");
    *slab = intact;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(wrong_arguments_are_errors, boot, check),
        cmocka_unit_test_setup_teardown(misuse_is_named, boot, check),
        cmocka_unit_test_setup_teardown(a_shortage_reaps_all_but_manual_caches, boot, check),
        cmocka_unit_test_setup_teardown(a_shortage_takes_what_a_handler_frees, boot, check),
        cmocka_unit_test_setup_teardown(a_failed_growth_adds_nothing, boot, check),
        cmocka_unit_test_setup_teardown(caches_are_listed_and_dumped, boot, check),
        cmocka_unit_test_setup_teardown(the_checker_sees_damage, boot, check),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
