/* Domains against the rest of the system, and the tasks and heaps that live in them. */
#include <os/heap.h>
#include <os/malloc.h>

#include "check.h"
#include "suite.h"

static os_domain_t domain;

static os_domain_stats_t stats_of(const os_domain_t *which)
{
    os_domain_stats_t stats;

    CHECK_OK(os_domain_stats(which, &stats));
    return stats;
}

struct hoard {
    struct hoard *next;
};

static struct hoard *hog_all_memory(void)
{
    struct hoard *hoard = NULL;

    for (size_t size = free_bytes(); size >= sizeof(*hoard); size /= 2)
        for (struct hoard *more; (more = os_malloc(size)); hoard = more)
            more->next = hoard;
    return hoard;
}

static void free_hoard(struct hoard *hoard)
{
    for (struct hoard *next; hoard; hoard = next) {
        next = hoard->next;
        os_free(hoard);
    }
}

static void take_a_page(void *page)
{
    *(void **)page = os_domain_alloc(&domain, 1, OS_PAGE_ZERO);
}

/* All but a little is guaranteed, so that the hog has little to fill in a debug build. */
static void a_guarantee_outlasts_a_malloc_hog(void)
{
    const size_t pages = free_bytes() / os_page_size();
    const size_t guarantee = pages > 2048 ? pages - 1024 : pages / 2;
    os_domain_t late;
    void *page;

    CHECK_OK(os_domain_init(&domain, "kept", guarantee, pages));

    struct hoard *hoard = hog_all_memory();

    CHECK(hoard);
    CHECK_EQUAL(os_domain_init(&late, "late", 1, 0), OS_ENOMEM);
    in_handler(take_a_page, (void *)&page);
    CHECK(page);
    while (os_domain_alloc(&domain, 1, 0))
        continue;
    CHECK_EQUAL(stats_of(&domain).used, guarantee);
    free_hoard(hoard);
    CHECK(os_domain_alloc(&domain, 1, 0));
    CHECK(!os_domain_check());
    CHECK_OK(os_domain_destroy(&domain));
}

static int own_stack_is_safe(void *arg)
{
    os_page_info_t stack;

    CHECK_OK(os_page_info((const void *)&arg, &stack));
    CHECK_EQUAL(stack.owner, stats_of(&domain).id);
    CHECK_EQUAL(os_domain_free(&domain, stack.address), OS_EBUSY);
    CHECK_EQUAL(os_domain_destroy(&domain), OS_EBUSY);
    return (int)stack.count;
}

static void a_task_is_charged_to_its_domain(void)
{
    const os_task_config_t config = {
        .entry = own_stack_is_safe, .priority = LOW, .domain = &domain, .affinity = OS_CPU(0)};
    const size_t pages = CONFIG_TASK_STACK / os_page_size() + 1;
    os_task_t *task;

    CHECK_EQUAL(os_task_create(&task, &config), OS_EINVAL);
    CHECK_OK(os_domain_init(&domain, "tasks", pages, 0));
    task = spawn_with(config);
    CHECK_EQUAL(os_task_create(NULL, &config), OS_ENOMEM);
    settle();
    CHECK_EQUAL(os_domain_destroy(&domain), OS_EBUSY);
    CHECK_EQUAL(join(task), pages);
    CHECK_OK(os_task_create(NULL, &config));
    settle();
    task = spawn_with(config);
    CHECK_OK(os_task_kill(task));
    CHECK_OK(os_task_detach(task));
    CHECK_EQUAL(stats_of(&domain).used, 0);
    CHECK_OK(os_domain_destroy(&domain));
}

static void a_heap_is_charged_to_its_domain(void)
{
    const size_t pages = free_bytes() / os_page_size() > 80 ? 40 : 4;
    os_heap_t heap;
    size_t bytes = 0;

    CHECK_OK(os_domain_init(&domain, "heap", pages, 0));
    CHECK_OK(os_heap_init_domain(&heap, &domain));
    while (os_heap_alloc(&heap, 200))
        bytes += 200;
    CHECK(bytes > pages * os_page_size() / 2 && bytes < pages * os_page_size());
    CHECK_EQUAL(os_domain_destroy(&domain), OS_EBUSY);
    CHECK_OK(os_heap_destroy(&heap));
    CHECK_EQUAL(stats_of(&domain).used, 0);
    CHECK_OK(os_domain_destroy(&domain));
}

static void a_thousand_domains_come_and_go(void)
{
    for (int i = 0; i < 1000; i++) {
        os_domain_t *created;

        CHECK_OK(os_domain_create(&created, "brief", 2, 1));
        CHECK(os_domain_alloc(created, 1, 0) && os_domain_alloc(created, 2, 0));
        CHECK_OK(os_domain_destroy(created));
    }
}

void test_domains(void)
{
    RUN(a_guarantee_outlasts_a_malloc_hog);
    RUN(a_task_is_charged_to_its_domain);
    RUN(a_heap_is_charged_to_its_domain);
    RUN(a_thousand_domains_come_and_go);
}
