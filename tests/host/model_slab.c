/*
 * Caches of random shapes, used at random against a table of live objects, in little RAM and with
 * an interrupt handler joining in. Then each call that allocates is made to fail at each point.
 */
#include <os/malloc.h>

#include "kernel/mm/slab.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

#include <string.h>

enum { CACHES = 6, SLOTS = 60, SEEDS = 12, STEPS = 1000, RAM_PAGES = 96, BUILT = 0x7e };

static struct model {
    os_slab_cache_t *cache;
    os_slab_config_t config;
    unsigned char *objects[SLOTS];
    size_t used;
    bool busy; /* in a call that the handler has interrupted */
} models[CACHES];

static void construct(void *object)
{
    REQUIRE(!host_irq_masked);
    *(unsigned char *)object = BUILT;
}

static void create(struct model *model)
{
    static const size_t limits[] = {16, 100, 600, 3 * PAGE_SIZE};

    model->config = (os_slab_config_t){.name = "model"};
    model->config.size = 1 + model_below(limits[model_below(4)]);
    model->config.alignment = model_below(2) ? (size_t)1 << model_below(15) : 0;
    model->config.constructor = model_below(2) ? construct : NULL;
    model->config.flags = model_below(5) ? 0 : OS_SLAB_MANUAL;

    int result = os_slab_create(&model->cache, &model->config);

    REQUIRE(result == (model->cache ? OS_OK : OS_ENOMEM));
}

static int mark_of(const struct model *model, size_t slot)
{
    return (int)((size_t)(model - models) * SLOTS + slot) % 255;
}

static void allocate(struct model *model, size_t slot)
{
    unsigned char *object = model->objects[slot] = os_slab_alloc(model->cache);

    if (!object)
        return;
    REQUIRE((uintptr_t)object % MAX(model->config.alignment, 1) == 0);
    REQUIRE(!model->config.constructor || *object == BUILT);
    memset(object, mark_of(model, slot), model->config.size);
    model->used++;
}

static void release(struct model *model, size_t slot)
{
    unsigned char *object = model->objects[slot];

    REQUIRE(*object == mark_of(model, slot));
    REQUIRE(memcmp(object, object + 1, model->config.size - 1) == 0);
    *object = BUILT;
    REQUIRE(os_slab_free(model->cache, object) == OS_OK);
    model->objects[slot] = NULL;
    model->used--;
}

static void destroy(struct model *model)
{
    REQUIRE(model->used == 0 || os_slab_destroy(model->cache) == OS_EBUSY);
    for (size_t slot = 0; slot < SLOTS; slot++)
        if (model->objects[slot])
            release(model, slot);
    REQUIRE(os_slab_destroy(model->cache) == OS_OK);
    model->cache = NULL;
}

static void change(struct model *model)
{
    size_t slot = model_below(SLOTS), what = model_below(100);

    if (!model->cache)
        create(model);
    else if (what == 0)
        destroy(model);
    else if (what < 4)
        REQUIRE(os_slab_reap(model->cache) == OS_OK);
    else if (what < 9)
        REQUIRE(os_slab_grow(model->cache, model_below(20)) != OS_EINVAL);
    else if (model->objects[slot])
        release(model, slot);
    else
        allocate(model, slot);
}

static void step(void)
{
    struct model *model = &models[model_below(CACHES)];
    os_slab_stats_t stats;

    if (model->busy)
        return;
    model->busy = true;
    change(model);
    REQUIRE(!model->cache ||
            (os_slab_stats(model->cache, &stats) == OS_OK && stats.used == model->used));
    model->busy = false;
    REQUIRE_SOUND(os_slab_check());
    REQUIRE(host_faults.count == 0);
}

/* It runs as a task that preempts would, with interrupts on. */
static void interrupt(void)
{
    if (model_below(8) != 0)
        return;
    host_irq_handler = NULL;
    host_irq_masked = false;
    step();
    host_irq_handler = interrupt;
}

static void run(uint32_t seed)
{
    model_seed(seed);
    fake_ram_boot(RAM_PAGES * PAGE_SIZE);

    size_t before = free_page_count();

    host_irq_handler = seed % 2 ? interrupt : NULL;
    for (int i = 0; i < STEPS; i++)
        step();
    host_irq_handler = NULL;
    for (struct model *model = models; model != models + CACHES; model++)
        if (model->cache)
            destroy(model);
    REQUIRE(free_page_count() == before);
}

/* Makes every kind of allocation, and undoes those that worked. True if all did. */
static bool try_everything(void)
{
    const os_slab_config_t config = {.name = "scarce", .size = 700, .alignment = 1024};
    os_slab_cache_t *cache;
    bool created = os_slab_create(&cache, &config) == OS_OK;
    void *object = created ? os_slab_alloc(cache) : NULL;
    bool grown = created && os_slab_grow(cache, 6) == OS_OK;
    void *held[] = {os_malloc(24), os_calloc(3, 500), os_aligned_alloc(8192, 10),
                    os_malloc(3 * PAGE_SIZE)};
    void *moved = os_realloc(held[0], 2 * PAGE_SIZE);
    bool all = object && grown && moved;

    held[0] = moved ? moved : held[0];
    REQUIRE_SOUND(os_malloc_check());
    for (size_t i = 0; i < ARRAY_SIZE(held); i++) {
        all = all && held[i];
        os_free(held[i]);
    }
    REQUIRE(!created || (os_slab_free(cache, object) == OS_OK && os_slab_destroy(cache) == OS_OK));
    return all;
}

/* Leaves one more block free each time, so that memory runs out at every possible point. */
static void fail_at_every_point(void)
{
    static void *blocks[RAM_PAGES * PAGE_BLOCK_COUNT];
    os_block_stats_t stats;
    size_t count = 0, failed = 0;

    fake_ram_boot(RAM_PAGES * PAGE_SIZE);
    while ((blocks[count] = os_block_alloc(1)))
        count++;
    for (bool done = false; !done; failed += !done) {
        done = try_everything();
        os_malloc_trim();
        os_block_stats(&stats);
        REQUIRE(stats.used == count && page_counts.used == stats.pages);
        REQUIRE(host_faults.count == 0 && count != 0);
        os_block_free(blocks[--count]);
    }
    REQUIRE(failed > 100);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    fail_at_every_point();
    return 0;
}
