/*
 * The life of a slab. It is made from blocks, which are tagged so that any object leads back to its
 * header. It is then partial, full or empty. Freeing an object never gives blocks back, as that
 * would add the worst case of two more layers to every free: empty slabs wait to be reaped.
 */
#include "kernel/mm/slab.h"

#include "kernel/mm/debug.h"
#include "kernel/mm/reclaim.h"

struct slab_layer slab_layer = {
    .caches = LIST_EMPTY(slab_layer.caches),
    .reapable = LIST_EMPTY(slab_layer.reapable),
};

struct malloc_counts malloc_counts;

void slab_reset(void)
{
    slab_layer.surplus = NULL;
    list_init(&slab_layer.caches);
    list_init(&slab_layer.reapable);
}

static ALWAYS_INLINE void push(struct os_link **stack, struct slab *slab)
{
    slab->link.next = *stack;
    *stack = &slab->link;
}

static ALWAYS_INLINE struct slab *pop(struct os_link **stack)
{
    struct os_link *top = *stack;

    *stack = top->next;
    return slab_of_link(top);
}

/* Turns the tags 1, 2, 3 ... of a slab's blocks on or off. They lie in at most two pages. */
static ALWAYS_INLINE void flip_tags(struct page *page, const struct slab *slab, size_t blocks)
{
    size_t index = block_index(slab), count = blocks <= SLAB_BLOCKS ? blocks : 1;
    uint64_t tags = 0xedcba987654321U & ~(UINT64_MAX << TAG_BITS * count);

    block_set_tags(page, page[0].tags ^ tags << TAG_BITS * index);
    if (index + count > PAGE_BLOCK_COUNT)
        block_set_tags(page + 1, page[1].tags ^ tags >> TAG_BITS * (PAGE_BLOCK_COUNT - index));
}

static ALWAYS_INLINE void release(struct slab *slab, irq_state_t irq)
{
    struct page *page = page_in_ram(slab);

    flip_tags(page, slab, slab->cache->blocks);
    cpu_cache_await_lookups();
    block_give(page, slab, slab->cache->blocks, irq);
}

void slab_release_surplus(irq_state_t irq)
{
    release(pop(&slab_layer.surplus), irq);
}

void slab_release_empty(os_slab_cache_t *cache, irq_state_t irq)
{
    cache->slabs--;
    release(pop(&cache->empty), irq);
}

static bool reap_one(irq_state_t irq)
{
    if (slab_layer.surplus) {
        slab_release_surplus(irq);
        return true;
    }
    if (list_is_empty(&slab_layer.reapable))
        return false;

    os_slab_cache_t *cache = container_of(slab_layer.reapable.next, os_slab_cache_t, reapable);

    if (cache->empty) {
        slab_release_empty(cache, irq);
    } else {
        list_remove(&cache->reapable);
        cache->reapable.next = NULL;
    }
    return true;
}

static struct reclaimer reaper = {.step = reap_one};

static ALWAYS_INLINE void keep_empty(os_slab_cache_t *cache, struct slab *slab)
{
    push(&cache->empty, slab);
    if (unlikely(!cache->reapable.next) && !(cache->flags & OS_SLAB_MANUAL)) {
        list_push_back(&slab_layer.reapable, &cache->reapable);
        reclaimer_add(&reaper);
    }
}

void slab_retire(struct slab *slab)
{
    os_slab_cache_t *cache = slab->cache;

    list_remove(&slab->link);
    if (cache->empty && cache->flags & SLAB_MALLOC) {
        cache->slabs--;
        push(&slab_layer.surplus, slab);
    } else {
        keep_empty(cache, slab);
    }
}

/* Nobody else knows of the slab yet, so this needs no lock. */
static NOINLINE void construct(const struct slab *slab, irq_state_t irq)
{
    const os_slab_cache_t *cache = slab->cache;

    lock_release(&mm_lock, irq);
    for (size_t i = 0; i < slab_capacity(cache); i++) {
        if (cache->constructor)
            cache->constructor(slab_object(slab, i));
        if (CONFIG_DEBUG)
            debug_object_rest(cache, slab_object(slab, i));
    }
    (void)lock_acquire(&mm_lock);
}

static ALWAYS_INLINE struct slab *make(os_slab_cache_t *cache, irq_state_t irq)
{
    size_t alignment = (size_t)1 << cache->alignment_shift;
    struct slab *slab = likely(alignment <= OS_BLOCK_SIZE)
                            ? block_take(cache->blocks, irq)
                            : block_take_aligned(cache->blocks, alignment, irq);

    if (unlikely(!slab))
        return NULL;
    slab->cache = cache;
    slab->live = 0;
#if CONFIG_CPUS > 1
    atomic_init(&slab->given, 0);
#endif
    if (cache->constructor || (CONFIG_DEBUG && !(cache->flags & SLAB_MALLOC)))
        construct(slab, irq);
    return slab;
}

struct slab *slab_make(os_slab_cache_t *cache, irq_state_t irq)
{
    return make(cache, irq);
}

static ALWAYS_INLINE void add(os_slab_cache_t *cache, struct slab *slab)
{
    flip_tags(page_in_ram(slab), slab, cache->blocks);
    cache->slabs++;
    if (unlikely(!cache->all.next))
        list_push_back(&slab_layer.caches, &cache->all); /* one of malloc's, at its first use */
}

void slab_add_empty(struct slab *slab)
{
    add(slab->cache, slab);
    keep_empty(slab->cache, slab);
}

static NOINLINE bool slab_grow(os_slab_cache_t *cache, irq_state_t irq)
{
    struct shortage shortage = {0};
    struct slab *slab;

    while (unlikely(!(slab = make(cache, irq)))) {
        bool reclaimed = mm_reclaim_for(&shortage, irq);

        if (!list_is_empty(&cache->partial))
            return true; /* an object was freed meanwhile */
        if (!reclaimed)
            return false;
    }
    add(cache, slab);
    list_push_front(&cache->partial, &slab->link);
    return true;
}

bool slab_refill(os_slab_cache_t *cache, irq_state_t irq)
{
    if (!cache->empty)
        return !(cache->flags & OS_SLAB_MANUAL) && slab_grow(cache, irq);
    list_push_front(&cache->partial, &pop(&cache->empty)->link);
    return true;
}
