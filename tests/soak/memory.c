/* Steps that allocate from every allocator, free what others allocated, and make memory run out. */
#include "soak.h"

#include <os/block.h>
#include <os/heap.h>
#include <os/irq.h>
#include <os/malloc.h>
#include <os/slab.h>

enum { SLOTS = TINY ? 10 : 192, OBJECT_SIZE = 40, ARENA_SIZE = TINY ? 480 : 32768 };
enum { PAGE = 1 << CONFIG_PAGE_SHIFT };

enum source { MALLOC, BLOCKS, PAGES, SLAB, ARENA_HEAP, DOMAIN_PAGES, DOMAIN_HEAP, SOURCES };

/* Its contents are a pattern made from its address and size. */
struct slot {
    unsigned busy;
    void *memory;
    unsigned size : 28;
    unsigned source : 4;
};

static struct slot slots[SLOTS];
static os_slab_cache_t cache;
static os_domain_t domain;
static os_heap_t arena_heap, domain_heap;
static void *arena;

static uint32_t key_of(const struct slot *slot)
{
    return scramble((uint32_t)(uintptr_t)slot->memory + slot->size);
}

/* Mostly small; rarely above the largest chunk of pages. */
static size_t random_size(void)
{
    if (TINY || os_irq_in_handler())
        return 1 + random_below(16U << random_below(7));
    return 1 + random_below(one_in(256) ? 3U << 20 : 16U << random_below(12));
}

static void *aligned(void *memory, size_t alignment)
{
    REQUIRE((uintptr_t)memory % alignment == 0);
    return memory;
}

static void *zeroed(void *memory, size_t size)
{
    REQUIRE(!memory || is_filled(memory, size, 0));
    return memory;
}

static void *from_malloc(size_t size, size_t alignment)
{
    if (one_in(4))
        return aligned(os_aligned_alloc(alignment, size), alignment);
    if (size <= PAGE && one_in(4))
        return zeroed(os_calloc(size, 1), size);
    return aligned(os_malloc(size), OS_MALLOC_ALIGNMENT);
}

static void *from_heap(os_heap_t *heap, size_t size, size_t alignment)
{
    if (one_in(4))
        return aligned(os_heap_alloc_aligned(heap, alignment, size), alignment);
    return aligned(os_heap_alloc(heap, size), OS_MALLOC_ALIGNMENT);
}

static void *from_pages(size_t count)
{
    const os_page_request_t request = {.count = count,
                                       .alignment = (size_t)PAGE << random_below(3),
                                       .limit = one_in(4) ? UINT64_MAX : 0};

    if (one_in(2))
        return aligned(os_page_alloc_request(&request), request.alignment);
    if (count == 1 && one_in(4))
        return zeroed(os_page_alloc(1, OS_PAGE_ZERO), PAGE);
    return aligned(os_page_alloc(count, 0), PAGE);
}

static void *allocate(enum source source, size_t size)
{
    const size_t alignment = (size_t)1 << random_below(CONFIG_PAGE_SHIFT + 2);
    const size_t pages = (size + PAGE - 1) / PAGE;

    switch (source) {
    case MALLOC:
        return from_malloc(size, alignment);
    case BLOCKS:
        return aligned(os_block_alloc(size), OS_BLOCK_SIZE);
    case PAGES:
        return from_pages(pages);
    case SLAB:
        return os_slab_alloc(&cache);
    case DOMAIN_PAGES:
        return aligned(os_domain_alloc(&domain, pages, 0), PAGE);
    default:
        return from_heap(source == ARENA_HEAP ? &arena_heap : &domain_heap, size, alignment);
    }
}

static os_heap_t *heap_of(const struct slot *slot)
{
    return slot->source == ARENA_HEAP ? &arena_heap : &domain_heap;
}

static int release(const struct slot *slot)
{
    switch (slot->source) {
    case MALLOC:
        REQUIRE(os_malloc_usable_size(slot->memory) >= slot->size);
        os_free(slot->memory);
        return OS_OK;
    case BLOCKS:
        REQUIRE(os_block_size(slot->memory) - slot->size < OS_BLOCK_SIZE);
        return os_block_free(slot->memory);
    case PAGES:
        REQUIRE_OK(os_page_share(slot->memory));
        REQUIRE_OK(os_page_free(slot->memory));
        return os_page_free(slot->memory);
    case SLAB:
        return os_slab_free(&cache, slot->memory);
    case DOMAIN_PAGES:
        return os_domain_free(&domain, slot->memory);
    default:
        REQUIRE(os_heap_usable_size(heap_of(slot), slot->memory) >= slot->size);
        return os_heap_free(heap_of(slot), slot->memory);
    }
}

static void keep(struct slot *slot, void *memory, size_t size)
{
    if (!memory) {
        ADD(tally.refusals, 1);
        return;
    }
    slot->memory = memory;
    slot->size = size;
    fill(memory, size, key_of(slot));
}

static void resize(struct slot *slot)
{
    const size_t size = random_size();
    void *moved = slot->source == MALLOC ? os_realloc(slot->memory, size)
                                         : os_heap_realloc(heap_of(slot), slot->memory, size);

    /* Whatever the size, a pattern starts with an unbroken edge. */
    const size_t kept = size >= slot->size ? slot->size : size < PATTERN_EDGE ? size : PATTERN_EDGE;

    REQUIRE(moved || size > slot->size);
    REQUIRE(!moved || is_filled(moved, kept, key_of(slot)));
    keep(slot, moved, size);
}

static void empty(struct slot *slot)
{
    REQUIRE(is_filled(slot->memory, slot->size, key_of(slot)));
    REQUIRE_OK(release(slot));
    slot->memory = NULL;
}

static void change(struct slot *slot)
{
    if (!slot->memory) {
        slot->source = one_in(4) ? MALLOC : random_below(SOURCES);

        const size_t size = slot->source == SLAB ? OBJECT_SIZE : random_size();

        keep(slot, allocate(slot->source, size), size);
    } else if (one_in(3) && (slot->source == MALLOC || slot->source == ARENA_HEAP ||
                             slot->source == DOMAIN_HEAP)) {
        resize(slot);
    } else {
        empty(slot);
    }
}

void step_memory(unsigned actor)
{
    if (TINY && actor >= WORKERS) /* its interrupt stack is too small for this */
        return;
    for (uint32_t left = actor < WORKERS ? 1 + random_below(4) : 1; left > 0; left--) {
        struct slot *slot = &slots[random_below(SLOTS)];

        /* A lock that nobody waits for: acquire and release pass the slot's contents on. */
        if (__atomic_exchange_n(&slot->busy, 1, __ATOMIC_ACQUIRE))
            continue;
        change(slot);
        __atomic_store_n(&slot->busy, 0, __ATOMIC_RELEASE);
    }
    if (actor < WORKERS && one_in(64))
        os_malloc_trim();
    if (actor < WORKERS && one_in(64))
        REQUIRE_OK(os_slab_reap(&cache));
}

/* A guarantee holds even in a famine, and the end of the domain frees what is left in it. */
void step_domain(unsigned actor)
{
    const size_t guarantee = random_below(TINY ? 3 : 12), extra = random_below(TINY ? 3 : 12);
    os_domain_t *own;

    (void)actor;
    if (!SUCCEEDS(os_domain_create(&own, "step", guarantee, extra), OS_ENOMEM))
        return;
    if (one_in(2))
        run_victim(own);
    linger();
    for (size_t page = 0; page < guarantee; page++)
        REQUIRE(os_domain_alloc(own, 1, 0));
    REQUIRE(!os_domain_alloc(own, extra + 1, 0));
    REQUIRE_OK(os_domain_destroy(own));
}

/* Injects failure: all but a few pages are promised away, so longer jobs fail part of the way. */
void step_famine(unsigned actor)
{
    const size_t spared = one_in(2) ? 0 : random_below(TINY ? 4 : 32);
    os_domain_stats_t stats;
    os_domain_t hoard;

    (void)actor;
    if (!one_in(8))
        return;
    REQUIRE_OK(os_domain_init(&hoard, "probe", 0, SIZE_MAX));
    REQUIRE_OK(os_domain_stats(&hoard, &stats));
    REQUIRE_OK(os_domain_destroy(&hoard));
    if (stats.free < spared ||
        !SUCCEEDS(os_domain_init(&hoard, "famine", stats.free - spared, 0), OS_ENOMEM))
        return;
    REQUIRE_OK(os_sleep(4 * moment()));
    REQUIRE_OK(os_domain_destroy(&hoard));
}

void memory_start(void)
{
    arena = os_malloc(ARENA_SIZE);
    REQUIRE_OK(os_heap_init(&arena_heap, arena, ARENA_SIZE));
    REQUIRE_OK(os_slab_init(&cache, &(os_slab_config_t){.name = "soak", .size = OBJECT_SIZE}));
    REQUIRE_OK(os_domain_init(&domain, "soak", TINY ? 1 : 16, TINY ? 3 : 1024));
    REQUIRE_OK(os_heap_init_domain(&domain_heap, &domain));
}

void memory_audit(void)
{
    REQUIRE_SOUND(os_malloc_check());
    REQUIRE_SOUND(os_page_check());
    REQUIRE_SOUND(os_block_check());
    REQUIRE_SOUND(os_slab_check());
    REQUIRE_SOUND(os_domain_check());
    REQUIRE_SOUND(os_heap_check(&arena_heap));
    REQUIRE_SOUND(os_heap_check(&domain_heap));
}

static void end_heap(os_heap_t *heap)
{
    os_heap_stats_t stats;

    REQUIRE_OK(os_heap_stats(heap, &stats));
    REQUIRE(stats.used == 0);
    REQUIRE_OK(os_heap_destroy(heap));
}

void memory_end(void)
{
    os_domain_stats_t stats;

    for (struct slot *slot = slots; slot < slots + SLOTS; slot++) {
        if (slot->memory)
            empty(slot);
    }
    memory_audit();
    end_heap(&arena_heap);
    end_heap(&domain_heap);
    os_free(arena);
    REQUIRE_OK(os_slab_destroy(&cache));
    REQUIRE_OK(os_domain_stats(&domain, &stats));
    REQUIRE(stats.used == 0);
    REQUIRE_OK(os_domain_destroy(&domain));
}
