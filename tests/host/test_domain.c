/* Domains, case by case. model_domain.c covers the combinations. */
#include "kernel/mm/domain.h"
#include "kernel/mm/page.h"
#include "kernel/mm/reclaim.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

enum { RAM_PAGES = 4096 };

static os_domain_t domain, other;
static size_t free_at_boot;

static int boot(void **state)
{
    (void)state;
    fake_ram_boot(RAM_PAGES * PAGE_SIZE);
    free_at_boot = free_page_count();
    return 0;
}

static int check(void **state)
{
    (void)state;
    return os_domain_check() != NULL || host_irq_masked;
}

static os_domain_stats_t stats_of(const os_domain_t *which)
{
    os_domain_stats_t stats;

    assert_int_equal(os_domain_stats(which, &stats), OS_OK);
    return stats;
}

/* Gives the last page that it took. */
static void *take_all_pages(void)
{
    void *last = NULL;

    for (void *page; (page = os_page_alloc(1, 0));)
        last = page;
    return last;
}

static void a_guarantee_must_be_possible(void **state)
{
    os_domain_t *created = NULL;

    (void)state;
    assert_int_equal(os_domain_init(&domain, "a", SIZE_MAX, 0), OS_ENOMEM);
    assert_int_equal(os_domain_create(&created, "a", free_at_boot, 0), OS_ENOMEM);
    assert_int_equal(os_domain_init(&domain, "a", free_at_boot, 0), OS_OK);
    assert_int_equal(os_domain_init(&other, "b", 1, 0), OS_ENOMEM);
    assert_int_equal(os_domain_create(&created, "b", 0, 0), OS_ENOMEM);
    assert_null(created);
    assert_non_null(os_domain_alloc(&domain, free_at_boot, 0));
}

static void extra_pages_are_nobodys(void **state)
{
    (void)state;
    os_domain_init(&domain, "modest", 5, 2);
    os_domain_init(&other, "greedy", 0, SIZE_MAX);
    while (os_domain_alloc(&other, 1, 0))
        continue;
    assert_int_equal(free_page_count(), 5);
    for (int i = 0; i < 5; i++)
        assert_non_null(os_domain_alloc(&domain, 1, 0));
    assert_null(os_domain_alloc(&domain, 1, 0));
    assert_int_equal(os_domain_destroy(&other), OS_OK);
    assert_int_equal(stats_of(&domain).free, 2);
    assert_int_equal(stats_of(&domain).largest_free, 2);
    assert_null(os_domain_alloc(&domain, 3, 0));
    assert_non_null(os_domain_alloc(&domain, 2, 0));
    assert_int_equal(stats_of(&domain).peak, 7);
    assert_int_equal(stats_of(&domain).failures, 2);
}

/* Three pages are cut from a chunk of four. Once the fourth is taken, they are two chunks. */
static void a_freed_run_serves_the_same_size(void **state)
{
    void *run = os_page_alloc(3, 0);

    (void)state;
    os_domain_init(&domain, "a", 0, 3);
    take_all_pages();
    os_page_free(run);
    assert_ptr_equal(os_domain_alloc(&domain, 3, 0), run);
    assert_int_equal(stats_of(&domain).failures, 0);
    os_domain_free(&domain, run);
    assert_ptr_equal(os_page_alloc(3, 0), run);
}

static void *cached_page;

static bool give_cached_page(irq_state_t irq)
{
    void *page = cached_page;

    (void)irq;
    cached_page = NULL;
    return page && os_page_free(page) == OS_OK;
}

static void caches_are_emptied_before_a_failure(void **state)
{
    static struct reclaimer reclaimer = {.step = give_cached_page};

    (void)state;
    reclaimer_add(&reclaimer);
    cached_page = take_all_pages();
    assert_non_null(cached_page = os_page_alloc(1, 0));
    assert_non_null(cached_page = os_page_alloc_order(0, 0));
    assert_int_equal(os_domain_init(&domain, "a", 1, 0), OS_OK);
    os_domain_destroy(&domain);
    cached_page = take_all_pages();
    os_domain_init(&domain, "a", 0, 1);
    assert_non_null(os_domain_alloc(&domain, 1, 0));
}

static void keeps_pinned_and_foreign_runs(void **state)
{
    (void)state;
    os_domain_init(&domain, "a", 4, 0);
    os_domain_init(&other, "b", 4, 0);

    char *run = os_domain_alloc(&domain, 2, OS_PAGE_ZERO);

    assert_int_equal(run[2 * PAGE_SIZE - 1], 0);
    assert_int_equal(os_domain_free(&other, run), OS_EPERM);
    assert_int_equal(os_domain_pin(&other, run), OS_EPERM);
    assert_int_equal(os_page_free(run), OS_EPERM);
    assert_int_equal(os_domain_free(&domain, os_page_alloc(1, 0)), OS_EPERM);
    assert_int_equal(os_domain_pin(&domain, run), OS_OK);
    assert_int_equal(os_domain_pin(&domain, run), OS_OK);
    assert_int_equal(os_domain_free(&domain, run), OS_EBUSY);
    assert_int_equal(os_domain_destroy(&domain), OS_EBUSY);
    assert_int_equal(os_domain_unpin(&domain, run), OS_OK);
    assert_int_equal(domain_enter(&domain), OS_OK);
    assert_int_equal(os_domain_destroy(&domain), OS_EBUSY);
    domain_leave(&domain);
    assert_int_equal(os_domain_free(&domain, run + PAGE_SIZE), OS_EINVAL);
    assert_non_null(strstr(host_faults.cause, "middle"));
    assert_int_equal(stats_of(&domain).used, 2);
    assert_int_equal(os_domain_free(&domain, run), OS_OK);
    assert_int_equal(os_domain_free(&domain, run), OS_EINVAL);
    assert_string_equal(host_faults.cause, "double free");
}

static void refuses_wrong_arguments(void **state)
{
    (void)state;
    assert_int_equal(os_domain_init(NULL, "a", 0, 0), OS_EINVAL);
    assert_int_equal(os_domain_create(NULL, "a", 0, 0), OS_EINVAL);
    assert_int_equal(os_domain_init(&domain, "a name that is too long", 1, SIZE_MAX), OS_OK);
    assert_string_equal(stats_of(&domain).name, "a name that is ");
    assert_int_equal(os_domain_init(&domain, NULL, 1, 0), OS_EBUSY);
    assert_non_null(os_domain_alloc(&domain, 1, 0));
    assert_null(os_domain_alloc(&domain, 0, 0));
    assert_null(os_domain_alloc(&domain, SIZE_MAX, 0));
    assert_null(os_domain_alloc(&domain, 1, 0x80));
    assert_null(os_domain_alloc_request(&domain, NULL));
    assert_null(os_domain_alloc(NULL, 1, 0));
    assert_int_equal(os_domain_destroy(&domain), OS_OK);
    assert_int_equal(os_domain_destroy(&domain), OS_EINVAL);
    assert_int_equal(domain_enter(&domain), OS_EINVAL);
    assert_null(os_domain_alloc(&domain, 1, 0));
}

static void ids_are_reused_when_they_run_out(void **state)
{
    static os_domain_t many[UINT16_MAX + 1 - OWNER_FIRST_DOMAIN];
    os_domain_stats_t next;

    (void)state;
    for (size_t i = 0; i < ARRAY_SIZE(many); i++)
        assert_int_equal(os_domain_init(&many[i], NULL, 0, 0), OS_OK);
    assert_int_equal(os_domain_init(&domain, NULL, 1, 0), OS_EOVERFLOW);
    os_domain_destroy(&many[7]);
    assert_int_equal(os_domain_init(&domain, "late", 1, 0), OS_OK);
    assert_int_equal(os_domain_next(stats_of(&many[6]).id, &next), OS_OK);
    assert_string_equal(next.name, "late");
    assert_int_equal(os_domain_next(UINT16_MAX, &next), OS_ENOENT);
}

static size_t steps;

static void count_step(void)
{
    steps++;
}

static void destroy_does_not_walk_all_ram(void **state)
{
    (void)state;
    os_domain_init(&domain, "a", 3, 0);
    os_domain_alloc(&domain, 1, 0);
    take_all_pages();
    os_domain_alloc(&domain, 1, 0);
    host_irq_handler = count_step;
    assert_int_equal(os_domain_destroy(&domain), OS_OK);
    assert_in_range(steps, 2, RAM_PAGES / 50);
    assert_int_equal(free_page_count(), 3);
}

static int destroyed;

static void try_to_destroy(void)
{
    host_irq_handler = NULL;
    destroyed = os_domain_destroy(&domain);
}

static void a_handler_cannot_destroy_it_under_a_call(void **state)
{
    (void)state;
    os_domain_init(&domain, "a", 0, SIZE_MAX);
    host_irq_handler = try_to_destroy;

    void *run = os_domain_alloc(&domain, (size_t)3 * TOP_PAGES, 0);

    assert_int_equal(destroyed, OS_EBUSY);
    destroyed = OS_OK;
    host_irq_handler = try_to_destroy;
    assert_int_equal(os_domain_free(&domain, run), OS_OK);
    assert_int_equal(destroyed, OS_EBUSY);
}

static void the_checker_sees_damage(void **state)
{
    (void)state;
    os_domain_init(&domain, "a", 3, 0);
    os_domain_alloc(&domain, 1, 0);
    domain.used++;
    assert_string_equal(os_domain_check(), "the counters of a domain do not match the map");
    domain.used--;
    domain.guarantee++;
    assert_string_equal(os_domain_check(), "the pages kept back do not match the guarantees");
    domain.guarantee--;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, boot, check)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_guarantee_must_be_possible),
        TEST(extra_pages_are_nobodys),
        TEST(a_freed_run_serves_the_same_size),
        TEST(caches_are_emptied_before_a_failure),
        TEST(keeps_pinned_and_foreign_runs),
        TEST(refuses_wrong_arguments),
        TEST(ids_are_reused_when_they_run_out),
        TEST(destroy_does_not_walk_all_ram),
        TEST(a_handler_cannot_destroy_it_under_a_call),
        TEST(the_checker_sees_damage),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
