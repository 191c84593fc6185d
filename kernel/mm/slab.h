/* The slab layer, as the rest of kernel/mm sees it. Callers hold mm_lock. */
#ifndef KERNEL_MM_SLAB_H
#define KERNEL_MM_SLAB_H

#include <os/slab.h>

#include "kernel/mm/block.h"
#include "kernel/trace.h"
#include "lib/list.h"

/* One allocation of blocks: this header, then up to 32 objects. */
struct slab {
    struct os_link link; /* on its cache's `partial` or `empty` list; a full slab is on none */
    os_slab_cache_t *cache;
    uint32_t live; /* bit n: object n is in use */
#if CONFIG_CPUS > 1
    _Atomic uint32_t given; /* of malloc's live objects, those that are in no CPU's cache */
#endif
};

enum {
    SLAB_OBJECTS = 32,
    /* Each block of a slab this long has a tag. A longer slab has one object, and one tag. */
    SLAB_BLOCKS = MIN(TAG_SLAB_LAST, PAGE_BLOCK_COUNT + 1),
    RECIPROCAL_SHIFT = 16,
};

/* Flags of a cache, after the public ones. */
enum {
    SLAB_CREATED = 1 << 6, /* the cache itself lies in a block */
    SLAB_MALLOC = 1 << 7,  /* it keeps one empty slab, and the others are surplus */
};

#define SLAB_RECIPROCAL(stride) (((1U << RECIPROCAL_SHIFT) - 1) / (stride) + 1)
#define SLAB_CAPACITY(blocks, first, stride) \
    MIN(((size_t)(blocks)*OS_BLOCK_SIZE - (first)) / (stride), SLAB_OBJECTS)
#define SLAB_FULL(objects) (UINT32_MAX >> (SLAB_OBJECTS - (objects)))

struct slab_layer {
    struct os_link *surplus; /* empty slabs that have left their caches, through `next` */
    struct os_link caches;   /* all, through `all` */
    struct os_link reapable; /* those that have had an empty slab since reclaim last looked */
    size_t destroyed;        /* counts caches, so that a walk can tell if it has lost its place */
};

extern struct slab_layer slab_layer;

/* The bytes that the default malloc has taken, for callers or for the caches of CPUs. */
struct malloc_counts {
    size_t used, peak;
};

extern struct malloc_counts malloc_counts;

static ALWAYS_INLINE void malloc_count_taken(size_t bytes)
{
    malloc_counts.used += bytes;
    if (malloc_counts.used > malloc_counts.peak)
        malloc_counts.peak = malloc_counts.used;
}

static inline struct slab *slab_of_link(const struct os_link *link)
{
    return container_of(link, struct slab, link);
}

static inline size_t slab_capacity(const os_slab_cache_t *cache)
{
    return highest_bit(cache->full) + 1;
}

static inline void *slab_object(const struct slab *slab, size_t index)
{
    return (char *)slab + slab->cache->first + index * slab->cache->stride;
}

/* The slab that holds `address`, whose block has this tag. */
static ALWAYS_INLINE struct slab *slab_by_tag(const void *address, unsigned tag)
{
    return (struct slab *)(((uintptr_t)address / OS_BLOCK_SIZE - (tag - TAG_SLAB_FIRST)) *
                           OS_BLOCK_SIZE);
}

static ALWAYS_INLINE bool is_slab_tag(unsigned tag)
{
    return tag - TAG_SLAB_FIRST <= TAG_SLAB_LAST - TAG_SLAB_FIRST;
}

/* The slab whose tagged blocks hold any address, or NULL. */
static ALWAYS_INLINE struct slab *slab_holding(const void *address)
{
    unsigned tag = block_tag(page_of(address), address);

    return is_slab_tag(tag) ? slab_by_tag(address, tag) : NULL;
}

/* The slab of an object of any size: the byte before an object always lies in a tagged block. */
static ALWAYS_INLINE struct slab *slab_of_object(const void *object)
{
    return slab_holding((const void *)((uintptr_t)object - 1));
}

/* The bit, among these, of the object that starts at `address`; 0 if there is none. */
static ALWAYS_INLINE uint32_t slab_bit_among(const struct slab *slab, const void *address,
                                             const uint32_t *bits)
{
    const os_slab_cache_t *cache = slab->cache;
    size_t offset = (uintptr_t)address - (uintptr_t)slab - cache->first;
    size_t index = (offset * cache->reciprocal >> RECIPROCAL_SHIFT) % SLAB_OBJECTS;

    return index * cache->stride == offset ? *bits & 1U << index : 0;
}

static ALWAYS_INLINE uint32_t slab_bit(const struct slab *slab, const void *address)
{
    return slab_bit_among(slab, address, &slab->cache->full);
}

static ALWAYS_INLINE uint32_t slab_live_bit(const struct slab *slab, const void *address)
{
    return slab_bit_among(slab, address, &slab->live);
}

/* The objects that callers have. Relaxed: a caller's own bit cannot change under it. */
static ALWAYS_INLINE uint32_t slab_in_use(const struct slab *slab)
{
#if CONFIG_CPUS > 1
    if (slab->cache->flags & SLAB_MALLOC)
        return atomic_load_explicit(&slab->given, memory_order_relaxed);
#endif
    return slab->live;
}

/* Takes an object from a cache whose `partial` list is not empty. */
static ALWAYS_INLINE void *slab_take(os_slab_cache_t *cache)
{
    struct slab *slab = slab_of_link(cache->partial.next);
    uint32_t bit = ~slab->live & (slab->live + 1);
    void *object = (char *)slab + cache->first + lowest_bit(bit) * cache->stride;

    TRACE(trace_alloc(TRACE_SLAB, object, cache->stride));
    slab->live |= bit;
    if (unlikely(slab->live == cache->full))
        list_remove(&slab->link);
    if (++cache->used > cache->peak)
        cache->peak = cache->used;
    return object;
}

/* Moves a slab that has fallen empty off the `partial` list. Its blocks go back later. */
void slab_retire(struct slab *slab);

/* Frees the object that slab_live_bit() has vouched for. True if the slab must now be retired. */
static ALWAYS_INLINE bool slab_put(struct slab *slab, uint32_t bit)
{
    os_slab_cache_t *cache = slab->cache;
    uint32_t live = slab->live;

    /* At the back, where it has time to fall empty while the slabs before it fill up. */
    if (unlikely(live == cache->full))
        list_push_back(&cache->partial, &slab->link);
    TRACE(trace_free(TRACE_SLAB, slab_object(slab, lowest_bit(bit)), cache->stride));
    cache->used--;
    slab->live = live ^ bit;
    return live == bit;
}

/* Puts an empty or a new slab on the `partial` list, which has none. False if there is no room. */
bool slab_refill(os_slab_cache_t *cache, irq_state_t irq);

/* Blocks for a slab, with its objects constructed, or NULL. Nothing is reclaimed for it. */
struct slab *slab_make(os_slab_cache_t *cache, irq_state_t irq);

/* Adds such a slab to the empty ones of its cache. */
void slab_add_empty(struct slab *slab);

/* Give back the blocks of one slab, which must be there. */
void slab_release_empty(os_slab_cache_t *cache, irq_state_t irq);
void slab_release_surplus(irq_state_t irq);

void slab_reset(void);

#endif
