/* Fills every memory layer and queue, prints what the kernel says of them, and calls ready(). */
#include <os/block.h>
#include <os/console.h>
#include <os/heap.h>
#include <os/malloc.h>
#include <os/mutex.h>
#include <os/sem.h>
#include <os/slab.h>

enum { CHURN = 200, LEAKS = 5 };

/* For the debugger. The kernel has variables of its own named like the last two. */
char *small, *medium, *large, *freed, *blocks, *long_blocks, *pages, *object, *in_heap;
char *leaked[LEAKS];
os_task_t *sleeper, *locker, *waiters[2];
os_slab_cache_t cache;
os_domain_t audio, video;
os_mutex_t mutex;
os_sem_t sem;
os_heap_t heap;
char *live[CHURN];

static __attribute__((noinline)) void ready(void)
{
    __asm__ volatile("" ::: "memory");
}

static void churn(void)
{
    uint32_t random = 1;

    for (int i = 0; i < 4 * CHURN; i++) {
        random = random * 1664525 + 1013904223;

        char **slot = &live[(random >> 8) % CHURN];

        os_free(*slot);
        *slot = os_malloc(1 + (random >> 16) % (16U << i % 11));
    }
}

static void allocate(void)
{
    os_slab_init(&cache, &(os_slab_config_t){.name = "widgets", .size = 48});
    object = os_slab_alloc(&cache);
    os_domain_init(&audio, "audio", 8, 2);
    os_domain_pin(&audio, os_domain_alloc(&audio, 3, 0));
    os_domain_init(&video, "video", 0, SIZE_MAX);
    os_heap_init_domain(&heap, &video);
    in_heap = os_heap_alloc(&heap, 100);
    small = os_malloc(24);
    freed = os_malloc(24);
    medium = os_malloc(513);
    large = os_malloc(3 << 20);
    for (int i = 0; i < LEAKS; i++)
        leaked[i] = os_malloc(7777); /* the leak */
    long_blocks = os_block_alloc(20000);
    pages = os_page_alloc(3, 0);
    blocks = os_block_alloc(1500);
    os_free(freed);
}

static int sleep_long(void *arg)
{
    (void)arg;
    return os_sleep(OS_FOREVER / 2);
}

static int lock(void *arg)
{
    return os_mutex_lock(arg, OS_FOREVER / 4);
}

static int take(void *arg)
{
    return os_sem_take(arg, OS_FOREVER);
}

static void start(os_task_t **task, const char *name, int (*entry)(void *), void *arg, int priority)
{
    os_task_create(
        task, &(os_task_config_t){.name = name, .entry = entry, .arg = arg, .priority = priority});
}

static void report_layers(void)
{
    os_page_stats_t page;
    os_block_stats_t block;
    os_malloc_stats_t all;

    os_page_stats(&page);
    os_block_stats(&block);
    os_malloc_stats(&all);
    os_printf("mem: pages %zu bytes %zu %zu %zu\n", os_page_size(), page.used, page.free,
              page.peak);
    os_printf("mem: blocks %d bytes %zu %zu %zu\n", OS_BLOCK_SIZE, block.used, block.free,
              block.peak);
    os_printf("malloc: %zu %zu %zu\n", all.used, all.free, all.peak);
    for (int order = 0; order < OS_PAGE_ORDERS; order++)
        os_printf("pages: %d %d %zu\n", order, 1 << order, page.free_chunks[order]);
    for (os_page_info_t run = {0}; os_page_next(run.address, &run) == OS_OK;)
        if (run.state == OS_PAGE_BLOCKS)
            os_printf("flags: %zx %x\n", (size_t)run.address, (unsigned)run.block_flags);
}

static void report_users(void)
{
    os_slab_stats_t slab;

    for (size_t i = 0; os_slab_list(i, &slab) == OS_OK; i++)
        os_printf("slabs: %s %zu %zu %zu %zu %zu %zu %zu\n", slab.name, slab.size, slab.used,
                  slab.free, slab.peak, slab.slabs, slab.slab_bytes, slab.failures);
    for (os_domain_stats_t domain = {0}; os_domain_next(domain.id, &domain) == OS_OK;)
        os_printf("domains: %u %s %zu %zd %zu %zu %zu %zu %zu\n", domain.id, domain.name,
                  domain.guarantee, domain.extra, domain.used, domain.peak, domain.pinned,
                  domain.failures, domain.users);
    for (os_allocation_t each = {0}; os_malloc_next(each.serial, &each) == OS_OK;)
        os_printf("record: %zu\n", each.size);
    os_printf("sizes: %zu %zu %zu\n", os_malloc_usable_size(small), os_malloc_usable_size(medium),
              os_malloc_usable_size(large));
    os_printf("layers: %d %d %d\n", os_malloc_layer(small), os_malloc_layer(medium),
              os_malloc_layer(large));
    os_printf("check: %s\n", os_malloc_check() || os_domain_check() ? "broken" : "sound");
}

int main(void)
{
    churn();
    os_sem_init(&sem, 0, 1);
    os_mutex_lock(&mutex, OS_FOREVER);
    start(&sleeper, "sleeper", sleep_long, NULL, 20);
    start(&waiters[0], "first", take, &sem, 20);
    start(&waiters[1], "second", take, &sem, 20);
    start(&locker, "locker", lock, &mutex, 21);
    allocate();
    report_layers();
    report_users();
    ready();
    return 0;
}
