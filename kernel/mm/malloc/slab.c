/*
 * The default malloc: small sizes come from slab caches, middling ones are blocks, and large ones
 * are pages. No allocation has a header. The descriptor of its page says which kind it is.
 */
#include "kernel/mm/slab.h"

#include "kernel/mm/cpu_cache.h"
#include "kernel/mm/malloc.h"
#include "kernel/mm/reclaim.h"

/*
 * Longer runs of blocks would waste less, but would share their last page with small allocations,
 * which keep it from merging when they are freed. That costs more than rounding up to pages does.
 */
enum {
    LARGEST_OBJECT = CPU_CACHE_LARGEST,
    LARGEST_IN_BLOCKS = MAX(PAGE_SIZE + PAGE_SIZE / 4, LARGEST_OBJECT),
    LARGEST_GROWN = LAZY_PAGES * PAGE_SIZE, /* by realloc; any more would take too long to free */
};

enum { CHUNKS_TRIED = 16 };

#define CLASS_OF(size) (((size)-1) / OS_MALLOC_ALIGNMENT)
#define FIRST_OBJECT ALIGN_UP(sizeof(struct slab), OS_MALLOC_ALIGNMENT)
#define CLASS(bytes, length)                                                             \
    [CLASS_OF(bytes)] = {                                                                \
        .partial = LIST_EMPTY(classes[CLASS_OF(bytes)].partial),                         \
        .stride = (bytes),                                                               \
        .reciprocal = SLAB_RECIPROCAL(bytes),                                            \
        .full = SLAB_FULL(SLAB_CAPACITY(MIN(length, SLAB_BLOCKS), FIRST_OBJECT, bytes)), \
        .blocks = MIN(length, SLAB_BLOCKS),                                              \
        .first = FIRST_OBJECT,                                                           \
        .alignment_shift = 4,                                                            \
        .flags = SLAB_MALLOC,                                                            \
        .size = (bytes),                                                                 \
        .name = "malloc-" #bytes,                                                        \
    }

/*
 * A cache for each multiple of 16 bytes, with the length of its slabs in blocks: short, as one live
 * object holds a whole slab, but leaving little over. They are laid out here so that the first call
 * costs no more than any other.
 */
static os_slab_cache_t classes[] = {
    CLASS(16, 2),   CLASS(32, 4),   CLASS(48, 5),  CLASS(64, 7),   CLASS(80, 7),   CLASS(96, 5),
    CLASS(112, 5),  CLASS(128, 13), CLASS(144, 7), CLASS(160, 7),  CLASS(176, 5),  CLASS(192, 7),
    CLASS(208, 5),  CLASS(224, 8),  CLASS(240, 2), CLASS(256, 14), CLASS(272, 11), CLASS(288, 7),
    CLASS(304, 11), CLASS(320, 9),  CLASS(336, 8), CLASS(352, 7),  CLASS(368, 3),  CLASS(384, 14),
    CLASS(400, 8),  CLASS(416, 5),  CLASS(432, 7), CLASS(448, 9),  CLASS(464, 11), CLASS(480, 2),
    CLASS(496, 4),  CLASS(512, 13),
};

static size_t pages_for(size_t size)
{
    return size / PAGE_SIZE + (size % PAGE_SIZE != 0);
}

/*
 * No chunk holds `count` pages, but one of half the size may do with its free neighbours. A few are
 * tried. One that does not is freed again, which moves it to the back of its list.
 */
static struct page *run_across_chunks(size_t count, irq_state_t irq)
{
    for (int i = 0; i < CHUNKS_TRIED && count > 1 && count <= page_unpromised(); i++) {
        struct page *run = buddy_find_stretch(order_for(count) - 1);

        if (!run)
            break;
        run_start(run, buddy_take_from(run, count), OWNER_MALLOC);
        page_count_taken(run, run->count);
        lock_breathe(&mm_lock, irq);
        if (run_grow(run, count, irq))
            return run;
        lock_breathe(&mm_lock, irq);
        run_free(run, irq);
        lock_breathe(&mm_lock, irq);
    }
    return NULL;
}

/* Any way but the quick one: aligned, searched for, across chunks, or after reclaiming memory. */
static NOINLINE void *request_pages(size_t count, size_t alignment)
{
    const os_page_request_t request = {.count = count, .alignment = alignment};
    irq_state_t irq = lock_acquire(&mm_lock);
    struct shortage shortage = {0};
    struct page *run;

    while (!(run = run_find(&request, OWNER_MALLOC, irq)) && mm_reclaim_for(&shortage, irq))
        continue;
    if (!run && count <= TOP_PAGES && alignment <= PAGE_SIZE)
        run = run_across_chunks(count, irq);
    if (run)
        malloc_count_taken(count * PAGE_SIZE);

    void *address = run_hand_out(run, 0, irq);

    return address ? address : malloc_fail(OS_ENOMEM);
}

static NOINLINE void *alloc_pages(size_t size)
{
    size_t count = pages_for(size);
    irq_state_t irq = lock_acquire(&mm_lock);
    struct page *run = count <= TOP_PAGES ? page_take(count, order_for(count)) : NULL;

    if (unlikely(!run)) {
        lock_release(&mm_lock, irq);
        return request_pages(count, 0);
    }
    run_start(run, count, OWNER_MALLOC);
    run->references = 1;
    malloc_count_taken(count * PAGE_SIZE);
    lock_release(&mm_lock, irq);
    return page_address(run);
}

static NOINLINE void *alloc_blocks(size_t size)
{
    size_t count = (size + OS_BLOCK_SIZE - 1) / OS_BLOCK_SIZE;
    irq_state_t irq = lock_acquire(&mm_lock);
    void *first = block_take(count, irq);

    if (unlikely(!first) && !(first = block_take_reclaiming(count, irq))) {
        lock_release(&mm_lock, irq);
        return malloc_fail(OS_ENOMEM);
    }
    block_flip_tag(page_in_ram(first), first, TAG_MALLOC);
    malloc_count_taken(count * OS_BLOCK_SIZE);
    lock_release(&mm_lock, irq);
    return first;
}

/* Does one piece of the work that frees have put off. */
static ALWAYS_INLINE void tidy(irq_state_t irq)
{
    if (!buddy_merge_next(irq) && slab_layer.surplus)
        slab_release_surplus(irq);
}

/* Releases the lock. */
static ALWAYS_INLINE void *take_object(os_slab_cache_t *cache, irq_state_t irq)
{
    malloc_count_taken(cache->stride);

    void *object = slab_take(cache);

#if CONFIG_CPUS > 1
    cpu_cache_hand_out(object);
    tidy(irq);
#endif
    lock_release(&mm_lock, irq);
    return object;
}

/* Without room for a whole slab, there may still be some for a block or two. */
static NOINLINE void *refill_and_take(os_slab_cache_t *cache, irq_state_t irq)
{
    if (likely(slab_refill(cache, irq)))
        return take_object(cache, irq);
    cache->failures++;
    lock_release(&mm_lock, irq);
    return alloc_blocks(cache->size);
}

/* For a call that has nothing else to do. With several CPUs, all that come for the lock tidy. */
static NOINLINE void *take_and_tidy(os_slab_cache_t *cache, irq_state_t irq)
{
    malloc_count_taken(cache->stride);

    void *object = slab_take(cache);

    tidy(irq);
    lock_release(&mm_lock, irq);
    return object;
}

static ALWAYS_INLINE void *alloc_object(os_slab_cache_t *cache)
{
#if CONFIG_CPUS > 1
    void *cached = cpu_cache_take(cache->stride);

    if (likely(cached))
        return cached;
#endif

    irq_state_t irq = lock_acquire(&mm_lock);

    if (unlikely(list_is_empty(&cache->partial)))
        return refill_and_take(cache, irq);
    if (CONFIG_CPUS == 1 && unlikely(slab_layer.surplus || buddy_unmerged))
        return take_and_tidy(cache, irq);
    return take_object(cache, irq);
}

void *backend_alloc(size_t size)
{
    if (likely(size <= LARGEST_OBJECT))
        return alloc_object(&classes[CLASS_OF(size + (size == 0))]);
    return size <= LARGEST_IN_BLOCKS ? alloc_blocks(size) : alloc_pages(size);
}

void *backend_alloc_aligned(size_t alignment, size_t size)
{
    size = MAX(size, 1);
    if (alignment <= OS_BLOCK_SIZE && size <= LARGEST_IN_BLOCKS)
        return alloc_blocks(size);
    return request_pages(pages_for(size), alignment);
}

/* Whether `address`, whose block has TAG_MALLOC, starts the allocation. */
static ALWAYS_INLINE bool is_blocks(const void *address, unsigned tag)
{
    return tag == TAG_MALLOC && (uintptr_t)address % OS_BLOCK_SIZE == 0;
}

static ALWAYS_INLINE bool is_pages(const struct page *page, const void *address)
{
    return page && page->state == PAGE_USED && page->owner == OWNER_MALLOC &&
           page->references != 0 && (uintptr_t)address % PAGE_SIZE == 0;
}

/* As slab_live_bit(), but not for the caches of others, nor for what a CPU has cached. */
static ALWAYS_INLINE uint32_t object_bit(const struct slab *slab, const void *address)
{
    const uint32_t bit = slab->cache->flags & SLAB_MALLOC ? slab_live_bit(slab, address) : 0;

    return CONFIG_CPUS > 1 ? bit & slab_in_use(slab) : bit;
}

/* This and the next few end a free, and release the lock. */
static NOINLINE void refuse(const void *address, irq_state_t irq)
{
    lock_release(&mm_lock, irq);
    if (address)
        (void)mm_refuse(address);
}

static NOINLINE void free_blocks(struct page *page, void *first, irq_state_t irq)
{
    size_t count = block_length(page, block_index(first));

    malloc_counts.used -= count * OS_BLOCK_SIZE;
    block_flip_tag(page, first, TAG_MALLOC);
    block_give(page, first, count, irq);
    lock_release(&mm_lock, irq);
}

static NOINLINE void free_pages(struct page *run, irq_state_t irq)
{
    malloc_counts.used -= (size_t)run->count * PAGE_SIZE;
    run->references = 0;
    run_free(run, irq);
    lock_release(&mm_lock, irq);
}

#if CONFIG_CPUS > 1

static ALWAYS_INLINE void free_object(struct slab *slab, void *object, irq_state_t irq)
{
    if (likely(cpu_cache_take_back(slab, object)))
        lock_release(&mm_lock, irq);
    else
        refuse(object, irq);
}

#else

static NOINLINE void retire(struct slab *slab, irq_state_t irq)
{
    slab_retire(slab);
    lock_release(&mm_lock, irq);
}

static ALWAYS_INLINE void free_object(struct slab *slab, void *object, irq_state_t irq)
{
    uint32_t bit = object_bit(slab, object);

    if (unlikely(bit == 0)) {
        refuse(object, irq);
        return;
    }
    malloc_counts.used -= slab->cache->stride;
    if (unlikely(slab_put(slab, bit)))
        retire(slab, irq);
    else
        lock_release(&mm_lock, irq);
}

#endif

void backend_free(void *allocation)
{
#if CONFIG_CPUS > 1
    if (likely(cpu_cache_put(allocation)))
        return;
#endif

    struct page *page = page_of(allocation);
    irq_state_t irq = lock_acquire(&mm_lock);
    unsigned tag = block_tag(page, allocation);

    if (likely(is_slab_tag(tag)))
        free_object(slab_by_tag(allocation, tag), allocation, irq);
    else if (is_blocks(allocation, tag))
        free_blocks(page, allocation, irq);
    else if (is_pages(page, allocation))
        free_pages(page, irq);
    else
        refuse(allocation, irq);
}

static size_t size_at(const struct page *page, const void *address)
{
    unsigned tag = block_tag(page, address);

    if (is_slab_tag(tag)) {
        const struct slab *slab = slab_by_tag(address, tag);

        return object_bit(slab, address) ? slab->cache->stride : 0;
    }
    if (is_blocks(address, tag))
        return block_length(page, block_index(address)) * OS_BLOCK_SIZE;
    return is_pages(page, address) ? (size_t)page->count * PAGE_SIZE : 0;
}

size_t backend_size(const void *address)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    size_t size = size_at(page_of(address), address);

    lock_release(&mm_lock, irq);
    return size;
}

os_malloc_layer_t backend_layer(const void *allocation)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    unsigned tag = block_tag(page_in_ram(allocation), allocation);

    lock_release(&mm_lock, irq);
    if (is_slab_tag(tag))
        return OS_MALLOC_SLAB;
    return tag == TAG_MALLOC ? OS_MALLOC_BLOCK : OS_MALLOC_PAGE;
}

static bool resize_blocks(struct page *page, void *first, size_t size, irq_state_t irq)
{
    return size <= LARGEST_GROWN && block_resize(page, first, blocks_for(size), irq);
}

static bool resize_pages(struct page *run, size_t count, irq_state_t irq)
{
    if (count > run->count)
        return run_grow(run, count, irq);
    run_shrink(run, count, irq);
    return true;
}

/*
 * Blocks and pages stay where they are if they can. Only what would then use less than half of its
 * room is moved, so that it does not hold that for ever.
 */
bool backend_resize(void *allocation, size_t size)
{
    struct page *page = page_in_ram(allocation);
    irq_state_t irq = lock_acquire(&mm_lock);
    unsigned tag = block_tag(page, allocation);
    size_t old = size_at(page, allocation);

    size = ALIGN_UP(MIN(MAX(size, 1), SIZE_MAX - PAGE_SIZE), OS_MALLOC_ALIGNMENT);
    if (is_slab_tag(tag)) {
        lock_release(&mm_lock, irq);
        return size <= old && size >= old / 2;
    }
    lock_breathe(&mm_lock, irq);

    bool done = tag == TAG_MALLOC
                    ? size >= OS_BLOCK_SIZE / 2 && resize_blocks(page, allocation, size, irq)
                    : size >= PAGE_SIZE / 2 && resize_pages(page, pages_for(size), irq);

    lock_breathe(&mm_lock, irq);
    malloc_count_taken(size_at(page, allocation) - old);
    lock_release(&mm_lock, irq);
    return done;
}

void backend_stats(os_malloc_stats_t *stats)
{
    os_page_stats_t pages;
    os_block_stats_t blocks;

    os_page_stats(&pages);
    os_block_stats(&blocks);

    irq_state_t irq = lock_acquire(&mm_lock);

    stats->used = malloc_counts.used;
#if CONFIG_CPUS > 1
    stats->used -= cpu_cache_bytes();
#endif
    stats->peak = malloc_counts.peak;
    stats->free = page_unpromised() * PAGE_SIZE + blocks.free * OS_BLOCK_SIZE;
    stats->largest_free = MAX(MIN(pages.largest_free, page_unpromised()) * PAGE_SIZE,
                              MIN(blocks.largest_free * OS_BLOCK_SIZE, LARGEST_IN_BLOCKS));
    for (const os_slab_cache_t *cache = classes; cache != classes + ARRAY_SIZE(classes); cache++) {
        size_t objects = cache->slabs * slab_capacity(cache) - cache->used + cpu_cache_count(cache);

        stats->free += objects * cache->stride;
        if (objects != 0)
            stats->largest_free = MAX(stats->largest_free, cache->stride);
        lock_breathe(&mm_lock, irq);
    }
    lock_release(&mm_lock, irq);
}

static const char *check_tags(const struct page *page)
{
    for (size_t i = 0; i < PAGE_BLOCK_COUNT; i++) {
        const void *block = (struct block *)page_address(page) + i;

        if (block_tag(page, block) == TAG_MALLOC && !block_starts_at(page, block))
            return "a block has malloc's tag, but starts no allocation";
    }
    return NULL;
}

static const char *check_malloc(void)
{
    size_t in_slabs = 0;
    const char *broken = NULL;

    for_each_bank (bank)
        for (const struct page *run = bank->pages; run < bank->pages + bank->count && !broken;
             run += page_extent(run))
            if (run->state == PAGE_BLOCKS)
                broken = check_tags(run);
#if CONFIG_CPUS > 1
    broken = broken ? broken : cpu_cache_check();
#endif
    for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
        in_slabs += classes[i].used * classes[i].stride;
    return broken || in_slabs <= malloc_counts.used ? broken
                                                    : "malloc counts less than its slabs hold";
}

const char *backend_check(void)
{
    const char *broken = os_slab_check();

    return broken ? broken : check_locked(check_malloc);
}

void backend_reset(void)
{
#if CONFIG_CPUS > 1
    cpu_cache_reset();
#endif
    malloc_counts.used = malloc_counts.peak = 0;
    for (os_slab_cache_t *cache = classes; cache != classes + ARRAY_SIZE(classes); cache++) {
        list_init(&cache->partial);
        cache->empty = cache->all.next = cache->reapable.next = NULL;
        cache->used = cache->peak = cache->slabs = cache->failures = 0;
    }
}
