/* Slab caches as their users see them: made, used, grown, reaped, listed and destroyed. */
#include "kernel/fault.h"
#include "kernel/mm/cpu_cache.h"
#include "kernel/mm/debug.h"
#include "kernel/mm/reclaim.h"
#include "kernel/mm/slab.h"
#include "lib/string.h"

/* Far beyond any use, and low enough that no sum below overflows. */
#define LARGEST_OBJECT ((size_t)1 << 30)

_Static_assert(sizeof(os_slab_cache_t) <= OS_BLOCK_SIZE, "a created cache takes one block");

static bool is_valid(const os_slab_config_t *config)
{
    return config && config->name && config->size != 0 && config->size <= LARGEST_OBJECT &&
           (config->alignment == 0 || is_power_of_two(config->alignment)) &&
           config->alignment <= LARGEST_OBJECT && (config->flags & ~(unsigned)OS_SLAB_MANUAL) == 0;
}

/* Called without the lock, while another CPU that adds or removes a cache may write to `all`. */
static bool is_cache(const os_slab_cache_t *cache)
{
    return cache && (CONFIG_CPUS > 1 ? cache->full != 0 : cache->all.next != NULL);
}

/* The shortest slab that wastes at most a sixteenth; failing that, the one that wastes least. */
static size_t best_length(size_t first, size_t stride)
{
    size_t best = blocks_for(first + stride), best_bytes = 0;

    for (size_t blocks = best; blocks <= SLAB_BLOCKS; blocks++) {
        size_t bytes_a_block = SLAB_CAPACITY(blocks, first, stride) * stride / blocks;

        if (bytes_a_block > best_bytes) {
            best = blocks;
            best_bytes = bytes_a_block;
        }
        if (best_bytes >= OS_BLOCK_SIZE - OS_BLOCK_SIZE / 16)
            break;
    }
    return best;
}

static os_slab_cache_t lay_out(const os_slab_config_t *config)
{
    size_t natural = (size_t)1 << highest_bit((uint32_t)MIN(config->size, 16));
    size_t alignment = config->alignment ? config->alignment : natural;
    size_t stride =
        ALIGN_UP(CONFIG_DEBUG ? debug_object_size(config->size) : config->size, alignment);
    size_t first = ALIGN_UP(sizeof(struct slab), MIN(alignment, OS_BLOCK_SIZE));
    size_t blocks = best_length(first, stride);
    size_t objects = blocks <= SLAB_BLOCKS ? SLAB_CAPACITY(blocks, first, stride) : 1;
    os_slab_cache_t cache = {
        .stride = stride,
        .reciprocal = (uint32_t)SLAB_RECIPROCAL(stride),
        .full = SLAB_FULL(objects),
        /* No room is needed for the padding behind the last object. */
        .blocks =
            (uint32_t)(CONFIG_DEBUG ? blocks
                                    : blocks_for(first + (objects - 1) * stride + config->size)),
        .first = (uint16_t)first,
        .alignment_shift = (uint8_t)highest_bit((uint32_t)alignment),
        .flags = (uint8_t)config->flags,
        .size = (uint32_t)config->size,
        .constructor = config->constructor,
    };

    memcpy(cache.name, config->name, strnlen(config->name, sizeof(cache.name) - 1));
    return cache;
}

static void start(os_slab_cache_t *cache, const os_slab_cache_t *layout)
{
    *cache = *layout;
    list_init(&cache->partial);
    list_push_back(&slab_layer.caches, &cache->all);
}

/* Cache number `index`, or `wanted` if that comes first, or NULL. */
static os_slab_cache_t *find(size_t index, const os_slab_cache_t *wanted, irq_state_t irq)
{
    struct os_link *link = slab_layer.caches.next;

    for (size_t passed = 0; link != &slab_layer.caches;) {
        os_slab_cache_t *cache = container_of(link, os_slab_cache_t, all);
        size_t destroyed = slab_layer.destroyed;

        if (passed == index || cache == wanted)
            return cache;
        lock_breathe(&mm_lock, irq);
        passed = destroyed == slab_layer.destroyed ? passed + 1 : 0;
        link = passed != 0 ? link->next : slab_layer.caches.next;
    }
    return NULL;
}

int os_slab_init(os_slab_cache_t *cache, const os_slab_config_t *config)
{
    if (!cache || !is_valid(config))
        return OS_EINVAL;

    os_slab_cache_t layout = lay_out(config);
    irq_state_t irq = lock_acquire(&mm_lock);
    bool busy = find(SIZE_MAX, cache, irq) != NULL;

    if (!busy)
        start(cache, &layout);
    lock_release(&mm_lock, irq);
    return busy ? OS_EBUSY : OS_OK;
}

int os_slab_create(os_slab_cache_t **cache, const os_slab_config_t *config)
{
    if (!cache || !is_valid(config))
        return OS_EINVAL;
    *cache = os_block_alloc(sizeof(**cache));
    if (!*cache)
        return OS_ENOMEM;

    os_slab_cache_t layout = lay_out(config);
    irq_state_t irq = lock_acquire(&mm_lock);

    layout.flags |= SLAB_CREATED;
    start(*cache, &layout);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

static void reap(os_slab_cache_t *cache, irq_state_t irq)
{
    while (cache->empty) {
        slab_release_empty(cache, irq);
        lock_breathe(&mm_lock, irq);
    }
}

int os_slab_reap(os_slab_cache_t *cache)
{
    if (!is_cache(cache))
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    reap(cache, irq);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

int os_slab_destroy(os_slab_cache_t *cache)
{
    if (!is_cache(cache))
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    if (cache->used == 0)
        reap(cache, irq);
    if (cache->used != 0) {
        lock_release(&mm_lock, irq);
        return OS_EBUSY;
    }
    if (cache->reapable.next)
        list_remove(&cache->reapable);
    list_remove(&cache->all);
    cache->all.next = NULL;
    if (CONFIG_CPUS > 1)
        cache->full = 0;
    slab_layer.destroyed++;
    if (cache->flags & SLAB_CREATED)
        block_give(page_in_ram(cache), cache, 1, irq);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

void *os_slab_alloc(os_slab_cache_t *cache)
{
    if (unlikely(!is_cache(cache)))
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);
    void *object = NULL;

    if (likely(!list_is_empty(&cache->partial)) || slab_refill(cache, irq))
        object = slab_take(cache);
    else
        cache->failures++;
    lock_release(&mm_lock, irq);
    if (CONFIG_DEBUG && object)
        debug_object_start(cache, object, CALL_SITE);
    return object;
}

/* Releases the lock. */
static __attribute__((cold)) int refuse(const void *object, const char *cause, irq_state_t irq)
{
    lock_release(&mm_lock, irq);
    if (!cause)
        return mm_refuse(object);
    fault_misuse(cause, object);
    return OS_EINVAL;
}

int os_slab_free(os_slab_cache_t *cache, void *object)
{
    if (unlikely(!is_cache(cache) || !object))
        return is_cache(cache) ? OS_OK : OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);
    struct slab *slab = slab_of_object(object);
    uint32_t bit = slab ? slab_live_bit(slab, object) : 0;

    if (unlikely(bit == 0 || slab->cache != cache))
        return refuse(object, bit != 0 ? "free to the wrong cache" : NULL, irq);
    if (CONFIG_DEBUG && !debug_object_end(cache, object, irq))
        return refuse(object, "double free", irq);
    if (slab_put(slab, bit))
        slab_retire(slab);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

/* Makes slabs that nobody else can reach or reap yet. Gives false if memory runs out first. */
static bool make_slabs(os_slab_cache_t *cache, size_t count, struct os_link *made, irq_state_t irq)
{
    struct shortage shortage = {0};

    while (count != 0) {
        struct slab *slab = slab_make(cache, irq);

        if (slab) {
            list_push_back(made, &slab->link);
            count -= MIN(count, slab_capacity(cache));
            lock_breathe(&mm_lock, irq);
        } else if (!mm_reclaim_for(&shortage, irq)) {
            return false;
        }
    }
    return true;
}

int os_slab_grow(os_slab_cache_t *cache, size_t count)
{
    if (!is_cache(cache))
        return OS_EINVAL;
    if (count > (uint64_t)page_counts.total * PAGE_SIZE / cache->size)
        return OS_ENOMEM;

    struct os_link made = LIST_EMPTY(made);
    irq_state_t irq = lock_acquire(&mm_lock);
    bool enough = make_slabs(cache, count, &made, irq);

    while (!list_is_empty(&made)) {
        struct slab *slab = slab_of_link(made.next);

        list_remove(&slab->link);
        if (enough)
            slab_add_empty(slab);
        else
            block_give(page_in_ram(slab), slab, cache->blocks, irq);
        lock_breathe(&mm_lock, irq);
    }
    lock_release(&mm_lock, irq);
    return enough ? OS_OK : OS_ENOMEM;
}

static void describe(const os_slab_cache_t *cache, os_slab_stats_t *stats)
{
    const size_t used = cache->used - cpu_cache_count(cache);

    *stats = (os_slab_stats_t){
        .size = cache->size,
        .alignment = (size_t)1 << cache->alignment_shift,
        .slabs = cache->slabs,
        .slab_bytes = (size_t)cache->blocks * OS_BLOCK_SIZE,
        .objects_per_slab = slab_capacity(cache),
        .used = used,
        .free = cache->slabs * slab_capacity(cache) - used,
        .peak = cache->peak,
        .failures = cache->failures,
    };
    memcpy(stats->name, cache->name, sizeof(stats->name));
}

int os_slab_stats(const os_slab_cache_t *cache, os_slab_stats_t *stats)
{
    if (!is_cache(cache) || !stats)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    describe(cache, stats);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

int os_slab_list(size_t index, os_slab_stats_t *stats)
{
    if (!stats)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);
    const os_slab_cache_t *cache = find(index, NULL, irq);

    if (cache)
        describe(cache, stats);
    lock_release(&mm_lock, irq);
    return cache ? OS_OK : OS_ENOENT;
}
