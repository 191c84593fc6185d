/* See layers.h. */
#include "layers.h"

#include <os/block.h>
#include <os/heap.h>
#include <os/malloc.h>
#include <os/pool.h>
#include <os/slab.h>

#include "check.h"

enum { OBJECT_SIZE = 48 };

static os_domain_t domain, heap_domain;
static os_slab_cache_t cache;
static os_heap_t heap;
static os_pool_t pool;
static char pool_storage[OS_POOL_STORAGE_SIZE(OBJECT_SIZE, LAYER_LIVE)];

static size_t pages_for(size_t size)
{
    return (size + os_page_size() - 1) / os_page_size();
}

#define ADAPT(name, take, give)              \
    static void *name##_alloc(size_t size)   \
    {                                        \
        (void)size;                          \
        return take;                         \
    }                                        \
    static void name##_free(void *allocated) \
    {                                        \
        give;                                \
    }

ADAPT(block, os_block_alloc(size), os_block_free(allocated))
ADAPT(page, os_page_alloc(pages_for(size), 0), os_page_free(allocated))
ADAPT(domain, os_domain_alloc(&domain, pages_for(size), 0), os_domain_free(&domain, allocated))
ADAPT(slab, os_slab_alloc(&cache), os_slab_free(&cache, allocated))
ADAPT(heap, os_heap_alloc(&heap, size), os_heap_free(&heap, allocated))
ADAPT(pool, os_pool_alloc(&pool, OS_NO_WAIT), os_pool_free(&pool, allocated))

struct layer layers[LAYER_COUNT] = {
    {"small malloc", 200, os_malloc, os_free},    {"medium malloc", 3000, os_malloc, os_free},
    {"large malloc", 70000, os_malloc, os_free},  {"block", 5000, block_alloc, block_free},
    {"page", 20000, page_alloc, page_free},       {"domain", 12000, domain_alloc, domain_free},
    {"slab", OBJECT_SIZE, slab_alloc, slab_free}, {"heap", 9000, heap_alloc, heap_free},
    {"pool", OBJECT_SIZE, pool_alloc, pool_free},
};

void layers_start(void)
{
    /* All together stay far below what is free, so that any failure is a false one. */
    const size_t limit = free_bytes() / 4 / LAYER_COUNT / LAYER_LIVE;

    for (struct layer *layer = layers; layer != layers + LAYER_COUNT; layer++)
        if (layer->size > limit)
            layer->size = limit > OBJECT_SIZE ? limit : OBJECT_SIZE;
    CHECK_OK(os_domain_init(&domain, "runs", LAYER_LIVE / 2, SIZE_MAX));
    CHECK_OK(os_domain_init(&heap_domain, "heap", 0, SIZE_MAX));
    CHECK_OK(os_slab_init(&cache, &(os_slab_config_t){.name = "objects", .size = OBJECT_SIZE}));
    CHECK_OK(os_heap_init_domain(&heap, &heap_domain));
    CHECK_OK(os_pool_init(&pool, OBJECT_SIZE, pool_storage, sizeof pool_storage));
}

static void require_sound(const char *broken)
{
    if (broken)
        check_failed(__LINE__, broken);
}

void layers_check(void)
{
    require_sound(os_domain_check());
    require_sound(os_block_check());
    require_sound(os_slab_check());
    require_sound(os_malloc_check());
    require_sound(os_heap_check(&heap));
    require_sound(os_pool_check(&pool));
}

void layers_end(void)
{
    layers_check();
    CHECK_OK(os_pool_destroy(&pool));
    CHECK_OK(os_heap_destroy(&heap));
    CHECK_OK(os_slab_destroy(&cache));
    CHECK_OK(os_domain_destroy(&heap_domain));
    CHECK_OK(os_domain_destroy(&domain));
}
