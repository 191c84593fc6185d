/*
 * malloc as one heap, each region of which is a run of pages.
 *
 * While memory is plentiful, the heap grows by whole chunks of the top order: they need no split,
 * which keeps the worst malloc short. Otherwise it takes only what it needs, next to what it took
 * last if it can. It gives pages back when some request finds none, so free never has that to do.
 */
#include "kernel/mm/heap.h"

#include <os/slab.h>

#include "kernel/mm/malloc.h"
#include "kernel/mm/reclaim.h"
#include "lib/string.h"

enum {
    /* Small pages mean little RAM: lists for regions of up to two top chunks are enough. */
    LENGTH_BITS = PAGE_SHIFT < 12 ? PAGE_SHIFT + TOP_ORDER + 1 - 4 : HEAP_LENGTH_BITS,
    FINENESS = PAGE_SHIFT < 12 ? 2 : HEAP_MAX_FINENESS,
    REGION_PAGES = (1 << LENGTH_BITS) / (PAGE_SIZE / HEAP_UNIT) - 1, /* at most */
    PLENTY = 2 * TOP_PAGES,
    TRIM_TRIES = 8, /* free blocks of each size class that are tried for a spare page */
};

static struct heap_block *lists[HEAP_CLASSES(LENGTH_BITS, FINENESS)];
static struct os_heap_core heap =
    HEAP_INITIALIZER(heap, lists, LENGTH_BITS, FINENESS, HEAP_FIRST_KEY);

static struct page *frontier; /* the run of the heap's last region */

static void claim(struct page *run, size_t count)
{
    run_start(run, count, OWNER_MALLOC_HEAP);
    run->references = 1;
}

/* The pages become a run of their own first, as interrupts come in while a long one is freed. */
static void give_back(struct heap_region *region, struct heap_block *block, struct heap_range spare,
                      irq_state_t irq)
{
    struct page *run = page_of(region->start), *end = run + run->count;
    struct page *low = page_of(spare.low), *high = page_of(spare.high - 1) + 1;

    heap_cut(&heap, region, block, spare);
    run->count = (uint32_t)(low - run);
    if (high != end)
        claim(high, (size_t)(end - high));
    frontier = heap.last ? page_of(heap.last->start) : NULL;
    run_start(low, (size_t)(high - low), OWNER_MALLOC_HEAP);
    run_free(low, irq);
}

static bool trim_list(struct heap_block *block, irq_state_t irq)
{
    for (int tries = 0; block && tries < TRIM_TRIES; tries++, block = block->next) {
        struct heap_region *region = heap_region_at(&heap, block);
        struct heap_range spare = heap_spare(region, block, PAGE_SIZE);

        if (spare.low < spare.high) {
            give_back(region, block, spare, irq);
            return true;
        }
    }
    return false;
}

/* Gives back the whole pages of the top, or else of the largest free block that has some. */
static bool trim(irq_state_t irq)
{
    const size_t shortest = heap_class(&heap, (PAGE_SIZE - HEAP_REGION_OVERHEAD) / HEAP_UNIT);

    if (trim_list(heap.top, irq))
        return true;
    for (size_t map = ARRAY_SIZE(heap.maps); map-- > shortest / 32;) {
        for (uint32_t bins = heap.maps[map]; bins != 0; bins ^= 1U << highest_bit(bins)) {
            size_t bin = map * 32 + highest_bit(bins);

            if (bin >= shortest && trim_list(lists[bin], irq))
                return true;
        }
    }
    return false;
}

static struct reclaimer reclaimer = {.step = trim};

static ALWAYS_INLINE struct heap_block *start_region(struct page *run, size_t count)
{
    char *start = page_address(run);

    reclaimer_add(&reclaimer);
    claim(run, count);
    frontier = run;
    return heap_add(&heap, start, count * PAGE_SIZE, 0);
}

/* Where the frontier would go on, if it may be `count` pages longer. */
static ALWAYS_INLINE struct page *past_frontier(size_t count)
{
    struct page *run = frontier;

    return run && run->count + count <= REGION_PAGES ? run + run->count : NULL;
}

static ALWAYS_INLINE struct heap_block *advance_frontier(size_t count)
{
    frontier->count += (uint32_t)count;
    return heap_extend(&heap, count * PAGE_SIZE);
}

static size_t pages_for(size_t bytes)
{
    return ALIGN_UP(bytes, PAGE_SIZE) / PAGE_SIZE;
}

/* Lengthens the frontier's last free block to at least `length`, and gives it loose. */
static struct heap_block *grow_in_place(size_t length)
{
    if (!frontier)
        return NULL;

    size_t tail = heap.top ? heap_length(heap.top) : 0;
    size_t count = tail < length ? pages_for((length - tail) * HEAP_UNIT) : 1;
    struct page *next = past_frontier(count);

    return count <= TOP_PAGES && next && page_take_at(next, count) ? advance_frontier(count) : NULL;
}

/* The start of the free pages around the largest chunk: from there a region can grow furthest. */
static struct page *widest_opening(void)
{
    struct page *first = buddy_largest();

    if (!first)
        return NULL;
    for (unsigned order = first->order + 1U; order-- > 0;) {
        ptrdiff_t size = (ptrdiff_t)1 << order;

        if (first - page_map.banks[first->bank].pages >= size && (first - size)->order == order)
            first -= size;
    }
    return first;
}

static NOINLINE struct heap_block *grow_sparingly(size_t length, irq_state_t irq)
{
    size_t count = pages_for(length * HEAP_UNIT + HEAP_REGION_OVERHEAD);
    struct heap_block *loose = grow_in_place(length);
    struct page *run;

    if (loose || count > REGION_PAGES)
        return loose;
    if (count > TOP_PAGES) {
        run = run_search(&(os_page_request_t){.count = count}, OWNER_MALLOC_HEAP, irq);
    } else {
        run = widest_opening();
        if (run && !page_take_at(run, count))
            run = NULL;
    }
    return run ? start_region(run, count) : NULL;
}

/* Not with DEBUG=1, which would have the whole chunk to poison. */
static ALWAYS_INLINE struct heap_block *grow_by_chunk(void)
{
    struct page *chunk = !CONFIG_DEBUG && page_unpromised() >= PLENTY ? buddy_take_top() : NULL;

    if (!chunk)
        return NULL;
    page_count_taken(chunk, TOP_PAGES);
    if (chunk == past_frontier(TOP_PAGES))
        return advance_frontier(TOP_PAGES);
    return start_region(chunk, TOP_PAGES);
}

static ALWAYS_INLINE bool fits_in_chunk(size_t size)
{
    return size <= TOP_PAGES * PAGE_SIZE - HEAP_REGION_OVERHEAD - sizeof(struct heap_tag);
}

/* Tries everything, and releases the lock. */
static NOINLINE void *alloc_somehow(size_t alignment, size_t size, irq_state_t irq)
{
    size_t length = heap_room_for(&heap, size, alignment);
    struct shortage shortage = {0};
    struct heap_block *loose = NULL;

    while (length != 0) {
        loose = heap_find(&heap, length);
        if (!loose && fits_in_chunk(length * HEAP_UNIT))
            loose = grow_by_chunk();
        if (!loose)
            loose = grow_sparingly(length, irq);
        if (loose || !mm_reclaim_for(&shortage, irq))
            break;
    }

    void *allocation = loose ? heap_carve_aligned(&heap, loose, size, alignment) : NULL;

    lock_release(&mm_lock, irq);
    return allocation ? allocation : malloc_fail(OS_ENOMEM);
}

void *backend_alloc(size_t size)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    void *allocation = heap_take(&heap, size);

    if (unlikely(!allocation)) {
        struct heap_block *loose = fits_in_chunk(size) ? grow_by_chunk() : NULL;

        if (!loose)
            return alloc_somehow(HEAP_UNIT, size, irq);
        allocation = heap_carve(&heap, loose, size);
    }
    lock_release(&mm_lock, irq);
    return allocation;
}

void *backend_alloc_aligned(size_t alignment, size_t size)
{
    return alloc_somehow(alignment, size, lock_acquire(&mm_lock));
}

static ALWAYS_INLINE bool owns(const void *address)
{
    return heap_may_read(address) && heap_is_live(&heap, address);
}

void backend_free(void *allocation)
{
    if (unlikely(!allocation))
        return;

    irq_state_t irq = lock_acquire(&mm_lock);

    if (unlikely(!owns(allocation))) {
        heap_refuse(&heap, allocation, irq);
        return;
    }
    heap_give(&heap, allocation);
    lock_release(&mm_lock, irq);
}

size_t backend_size(const void *address)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    size_t size = owns(address) ? heap_usable_size(address) : 0;

    lock_release(&mm_lock, irq);
    return size;
}

/* An allocation that nothing follows but the frontier can grow with it. */
static bool resize_at_frontier(void *allocation, size_t size)
{
    const struct heap_block *block = heap_block_of(allocation), *next = heap_next(block);
    size_t length = heap_room_for(&heap, size, HEAP_UNIT);

    if (next->tag.word & TAG_FREE)
        next = heap_next(next);
    if (length == 0 || (const void *)next != heap.last)
        return false;

    struct heap_block *loose = grow_in_place(length - heap_length(block));

    if (loose)
        heap_shelve(&heap, loose);
    return loose && heap_resize(&heap, allocation, size);
}

bool backend_resize(void *allocation, size_t size)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    bool resized = heap_resize(&heap, allocation, size) || resize_at_frontier(allocation, size);

    lock_release(&mm_lock, irq);
    return resized;
}

os_malloc_layer_t backend_layer(const void *allocation)
{
    (void)allocation;
    return OS_MALLOC_HEAP;
}

void backend_stats(os_malloc_stats_t *stats)
{
    const size_t overhead = HEAP_REGION_OVERHEAD + sizeof(struct heap_tag);
    irq_state_t irq = lock_acquire(&mm_lock);
    const struct page *chunk = buddy_largest();
    size_t pages = chunk ? MIN(page_extent(chunk), page_unpromised()) : 0;
    os_heap_stats_t own;

    heap_stats(&heap, &own);
    stats->used = own.used;
    stats->free = own.free + page_unpromised() * PAGE_SIZE;
    stats->peak = own.peak;
    stats->largest_free = MAX(own.largest_free, pages ? pages * PAGE_SIZE - overhead : 0);
    lock_release(&mm_lock, irq);
}

static const char *check_runs(void)
{
    list_for_each (link, &heap.regions) {
        const struct heap_region *region = heap_region_of(link);
        const struct page *run = page_of(region->start);

        if (run_refusal(run, region->start, OWNER_MALLOC_HEAP) != OS_OK ||
            region->start + run->count * PAGE_SIZE != (const char *)(region + 1) ||
            (run == frontier) != (region == heap.last))
            return "a region of malloc's heap does not match its run of pages";
    }
    return NULL;
}

const char *backend_check(void)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    const char *broken = heap_check(&heap);

    if (!broken)
        broken = check_runs();
    lock_release(&mm_lock, irq);
    return broken ? broken : os_slab_check();
}

void backend_reset(void)
{
    memset(lists, 0, sizeof(lists));
    heap =
        (struct os_heap_core)HEAP_INITIALIZER(heap, lists, LENGTH_BITS, FINENESS, HEAP_FIRST_KEY);
    frontier = NULL;
    reclaimer.added = false;
}
