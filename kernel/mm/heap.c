/* Private heaps: the core under the lock, on a buffer or on runs of a domain's pages. */
#include "kernel/mm/heap.h"

#include "kernel/mm/domain.h"
#include "kernel/trace.h"
#include "lib/string.h"

enum {
    SMALLEST_REGION = HEAP_REGION_OVERHEAD + (size_t)HEAP_MIN_LENGTH * HEAP_UNIT,
    LEAST_GROWTH = 4, /* pages, where the domain can spare them */
};

static bool is_valid(const os_heap_t *heap)
{
    return heap && heap->self == heap;
}

static size_t pages_for(size_t bytes)
{
    return ALIGN_UP(bytes, PAGE_SIZE) / PAGE_SIZE;
}

/* The core goes at the start of the first region, and so keeps that from falling empty. */
static void start(os_heap_t *heap, os_domain_t *domain, char *memory, size_t size, size_t largest)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    uint32_t key = heap_new_key(memory, size);

    lock_release(&mm_lock, irq);

    struct os_heap_core *core = heap_create(memory, largest, key);

    heap_shelve(core, heap_add(core, memory, size, heap_core_size(largest)));
    *heap = (os_heap_t){.self = heap, .core = core, .domain = domain};
}

int os_heap_init(os_heap_t *heap, void *buffer, size_t size)
{
    size_t skipped = -(uintptr_t)buffer % HEAP_UNIT;

    if (!heap || !buffer || size < skipped || size > UINTPTR_MAX - (uintptr_t)buffer)
        return OS_EINVAL;
    size = ALIGN_DOWN(size - skipped, HEAP_UNIT);
    if (size < heap_core_size(size) + SMALLEST_REGION || size / HEAP_UNIT >> HEAP_LENGTH_BITS)
        return OS_EINVAL;
    start(heap, NULL, (char *)buffer + skipped, size, size);
    return OS_OK;
}

/* In bytes: no run of the domain can be longer. */
static size_t longest_run(const os_domain_t *domain)
{
    size_t all = page_counts.total;

    return MIN(domain->guarantee + MIN(domain->extra, all), all) * PAGE_SIZE;
}

int os_heap_init_domain(os_heap_t *heap, os_domain_t *domain)
{
    if (!heap || domain_enter(domain) != OS_OK)
        return OS_EINVAL;

    size_t largest = longest_run(domain);
    size_t pages = pages_for(heap_core_size(largest) + SMALLEST_REGION);
    char *run = os_domain_alloc(domain, pages, 0);

    if (!run) {
        domain_leave(domain);
        return OS_ENOMEM;
    }
    start(heap, domain, run, pages * PAGE_SIZE, largest);
    return OS_OK;
}

int os_heap_destroy(os_heap_t *heap)
{
    if (!is_valid(heap))
        return OS_EINVAL;

    const os_heap_t ended = *heap;

    TRACE(trace_free(TRACE_HEAP, ended.core, ended.core->used));
    *heap = (os_heap_t){0};
    if (!ended.domain)
        return OS_OK;
    for (struct os_link *link = ended.core->regions.next; link != &ended.core->regions;) {
        char *run = heap_region_of(link)->start;

        link = link->next;
        if (run != (char *)ended.core)
            os_domain_free(ended.domain, run);
    }
    os_domain_free(ended.domain, ended.core);
    domain_leave(ended.domain);
    return OS_OK;
}

/* More than is needed makes for fewer ends to waste, but half of what the domain has is left it. */
static size_t generous_growth(const os_heap_t *heap, size_t size)
{
    os_domain_stats_t domain;
    size_t pages = MAX(LEAST_GROWTH, size / PAGE_SIZE / 8);

    os_domain_stats(heap->domain, &domain);
    return MIN(pages, MIN(domain.free / 2, domain.largest_free));
}

/* Gives a loose block from a new run. Lets go of the lock meanwhile. */
static struct heap_block *grow(const os_heap_t *heap, size_t length, irq_state_t irq)
{
    size_t needed = pages_for(length * HEAP_UNIT + HEAP_REGION_OVERHEAD);
    size_t most = heap->core->limit / PAGE_SIZE - 1, size = heap->core->size;

    if (needed > most)
        return NULL;
    lock_release(&mm_lock, irq);

    size_t generous = generous_growth(heap, size), pages = MAX(needed, MIN(generous, most));
    char *run = os_domain_alloc(heap->domain, pages, 0);

    if (!run && pages > needed) {
        pages = needed;
        run = os_domain_alloc(heap->domain, pages, 0);
    }
    (void)lock_acquire(&mm_lock);
    return run ? heap_add(heap->core, run, pages * PAGE_SIZE, 0) : heap_find(heap->core, length);
}

void *os_heap_alloc_aligned(os_heap_t *heap, size_t alignment, size_t size)
{
    if (!is_valid(heap) || size == 0 || !is_power_of_two(alignment))
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);
    size_t length = heap_room_for(heap->core, size, alignment);
    struct heap_block *loose = length ? heap_find(heap->core, length) : NULL;

    if (!loose && length && heap->domain)
        loose = grow(heap, length, irq);

    void *allocation = loose ? heap_carve_aligned(heap->core, loose, size, alignment) : NULL;

    heap->core->failures += !allocation;
    lock_release(&mm_lock, irq);
    return allocation;
}

void *os_heap_alloc(os_heap_t *heap, size_t size)
{
    if (unlikely(!is_valid(heap) || size == 0))
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);
    void *allocation = heap_take(heap->core, size);

    lock_release(&mm_lock, irq);
    return likely(allocation) ? allocation : os_heap_alloc_aligned(heap, HEAP_UNIT, size);
}

/* Safe with any address. A buffer need not be in RAM that the page layer knows. */
static ALWAYS_INLINE bool owns(const os_heap_t *heap, const void *address)
{
    if (heap->domain)
        return heap_may_read(address) && heap_is_live(heap->core, address);

    const struct heap_region *region = heap->core->last;

    return (uintptr_t)address % HEAP_UNIT == 0 && (uintptr_t)address > (uintptr_t)region->first &&
           (uintptr_t)address < (uintptr_t)region && heap_is_live(heap->core, address);
}

/* If a free block is all of a run, takes the run out of the heap and gives it. */
static void *cut_empty_run(struct os_heap_core *core, struct heap_block *block)
{
    struct heap_region *region = (struct heap_region *)heap_next(block);

    if (heap_length(heap_next(block)) != 0 || region->first != block ||
        region->start == (char *)core)
        return NULL;

    struct heap_range run = {region->start, (char *)(region + 1)};

    heap_cut(core, region, block, run);
    return run.low;
}

int os_heap_free(os_heap_t *heap, void *allocation)
{
    if (unlikely(!is_valid(heap)))
        return OS_EINVAL;
    if (unlikely(!allocation))
        return OS_OK;

    irq_state_t irq = lock_acquire(&mm_lock);

    if (unlikely(!owns(heap, allocation)))
        return heap_refuse(heap->core, allocation, irq);

    void *run = cut_empty_run(heap->core, heap_give(heap->core, allocation));

    lock_release(&mm_lock, irq);
    return run ? os_domain_free(heap->domain, run) : OS_OK;
}

void *os_heap_realloc(os_heap_t *heap, void *allocation, size_t size)
{
    if (!allocation)
        return os_heap_alloc(heap, size);
    if (!is_valid(heap))
        return NULL;
    size = MAX(size, 1);

    irq_state_t irq = lock_acquire(&mm_lock);

    if (!owns(heap, allocation)) {
        heap_refuse(heap->core, allocation, irq);
        return NULL;
    }

    size_t old_size = heap_usable_size(allocation);
    bool resized = heap_resize(heap->core, allocation, size);

    lock_release(&mm_lock, irq);
    if (resized)
        return allocation;

    void *moved = os_heap_alloc(heap, size);

    if (moved) {
        memcpy(moved, allocation, old_size);
        os_heap_free(heap, allocation);
    }
    return moved;
}

size_t os_heap_usable_size(const os_heap_t *heap, const void *allocation)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    size_t size = is_valid(heap) && owns(heap, allocation) ? heap_usable_size(allocation) : 0;

    lock_release(&mm_lock, irq);
    return size;
}

int os_heap_stats(const os_heap_t *heap, os_heap_stats_t *stats)
{
    if (!is_valid(heap) || !stats)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    heap_stats(heap->core, stats);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

const char *os_heap_check(const os_heap_t *heap)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    const char *broken = is_valid(heap) ? heap_check(heap->core) : "the heap is not initialised";

    lock_release(&mm_lock, irq);
    return broken;
}
