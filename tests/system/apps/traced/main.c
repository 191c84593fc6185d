/* Does known things for test_trace.py. The first key chooses how it ends. */
#include <os/block.h>
#include <os/console.h>
#include <os/domain.h>
#include <os/heap.h>
#include <os/irq.h>
#include <os/malloc.h>
#include <os/mutex.h>
#include <os/page.h>
#include <os/pool.h>
#include <os/sem.h>
#include <os/slab.h>
#include <os/task.h>

enum { ROUNDS = 5, FLOOD = 10000 };

static os_sem_t bell = OS_SEM_INITIALIZER(0, 1);
static os_mutex_t gate = OS_MUTEX_INITIALIZER(0);

static void ring(void *arg)
{
    os_sem_give(arg);
}

static int listen(void *arg)
{
    for (int i = 0; i < ROUNDS; i++)
        os_sem_take(arg, OS_FOREVER);
    os_mutex_lock(&gate, OS_MS(50));
    return os_sleep(OS_MS(20));
}

static void wait_and_wake(void)
{
    const os_task_config_t config = {
        .name = "listener", .entry = listen, .arg = &bell, .priority = OS_PRIORITY_MAIN + 1};
    os_task_t *listener;

    os_irq_attach(OS_IRQ_SOFTWARE, ring, &bell);
    os_irq_enable(OS_IRQ_SOFTWARE);
    os_mutex_lock(&gate, OS_FOREVER);
    os_task_create(&listener, &config);
    for (int i = 0; i < ROUNDS; i++) {
        os_irq_raise();
        os_sleep(OS_MS(1));
    }
    os_sleep(OS_MS(60)); /* while the listener waits for our mutex, a join would be refused */
    os_task_join(listener, NULL, OS_FOREVER);
}

static void *shown(const char *layer, void *address)
{
    os_printf("got %s %p\n", layer, address);
    return address;
}

static void use_each_layer(void)
{
    static _Alignas(16) char storage[4096];
    os_slab_cache_t *cache;
    os_domain_t *domain;
    os_heap_t heap;
    os_pool_t pool;

    os_free(os_realloc(shown("malloc", os_malloc(513)), 1000));
    os_free(os_malloc(SIZE_MAX));
    os_page_free(shown("page", os_page_alloc(3, 0)));
    os_block_free(shown("block", os_block_alloc(300)));
    os_slab_create(&cache, &(os_slab_config_t){.name = "known", .size = 48});
    os_slab_free(cache, shown("slab", os_slab_alloc(cache)));
    os_domain_create(&domain, "known", 2, 0);
    os_domain_free(domain, shown("domain", os_domain_alloc(domain, 2, 0)));
    os_heap_init(&heap, storage, sizeof storage);
    os_heap_free(&heap, shown("heap", os_heap_alloc(&heap, 100)));
    os_heap_alloc(&heap, 100);
    os_heap_destroy(&heap);
    os_pool_init(&pool, 32, storage, sizeof storage);
    os_pool_free(&pool, shown("pool", os_pool_alloc(&pool, OS_NO_WAIT)));
    os_pool_alloc(&pool, OS_NO_WAIT);
    os_pool_destroy(&pool);
}

static void show_totals(void)
{
    os_page_stats_t pages;
    os_block_stats_t blocks;

    os_page_stats(&pages);
    os_block_stats(&blocks);
    os_printf("in use: %zu in pages, %zu in blocks\n", pages.used * os_page_size(),
              blocks.used * OS_BLOCK_SIZE);
}

int main(void)
{
    char key = 0;

    os_console_read(&key, 1, OS_FOREVER);
    wait_and_wake();
    use_each_layer();
    for (int i = 0; key == 'f' && i < FLOOD; i++)
        os_free(os_malloc(16));
    show_totals();
    if (key == 'p')
        __builtin_trap();
    if (key == 'h')
        os_sleep(OS_FOREVER);
    return key == 'x' ? 7 : 0;
}
