/* Looking into a heap without trusting it: statistics, invariants, and the cause of a misuse. */
#include "kernel/mm/heap_core.h"

static const char broken_header[] = "a heap's header was overwritten";

struct heap_region *heap_region_at(const struct os_heap_core *heap, const void *address)
{
    list_for_each (link, &heap->regions) {
        struct heap_region *region = heap_region_of(link);

        if ((uintptr_t)address >= (uintptr_t)region->start &&
            (uintptr_t)address < (uintptr_t)(region + 1))
            return region;
    }
    return NULL;
}

/* Whether a walk through the region may step over this block. */
static bool is_whole(const struct os_heap_core *heap, const struct heap_region *region,
                     const struct heap_block *block)
{
    return heap_is_sealed(heap, block) && heap_length(block) >= HEAP_MIN_LENGTH &&
           heap_length(block) <= ((uintptr_t)region - (uintptr_t)block) / HEAP_UNIT;
}

bool heap_holds_block(const struct os_heap_core *heap, const struct heap_block *block)
{
    const struct heap_region *region = heap_region_at(heap, block);

    return region && (uintptr_t)block % HEAP_UNIT == sizeof(block->tag) &&
           (uintptr_t)block < (uintptr_t)region && is_whole(heap, region, block);
}

bool heap_links_are_sound(const struct os_heap_core *heap, const struct heap_block *block)
{
    if (block->back != &heap->top &&
        block->back != &heap->lists[heap_class(heap, heap_length(block))] &&
        !heap_holds_block(heap, heap_block_of(block->back)))
        return false;
    return *block->back == block && (!block->next || (heap_holds_block(heap, block->next) &&
                                                      block->next->back == &block->next));
}

const char *heap_why_refused(const struct os_heap_core *heap, const struct heap_region *region,
                             const void *address)
{
    const struct heap_block *block = region->first;

    if ((uintptr_t)address < (uintptr_t)block || (uintptr_t)address >= (uintptr_t)region)
        return "free of a pointer that was never allocated";
    for (; is_whole(heap, region, block); block = heap_next(block)) {
        if ((uintptr_t)address >= (uintptr_t)heap_next(block))
            continue;
        if (block->tag.word & TAG_FREE)
            return "double free";
        return "free of a pointer into the middle of an allocation";
    }
    return broken_header;
}

const void *heap_find_unpoisoned(const void *from, const void *to)
{
    typedef uint32_t HEAP_OVERLAY word_t;
    const word_t *word = from; /* both ends are aligned for this */

    while (word < (const word_t *)to && *word == HEAP_POISON * 0x01010101U)
        word++;
    for (const uint8_t *byte = (const uint8_t *)word; byte < (const uint8_t *)to; byte++)
        if (*byte != HEAP_POISON)
            return byte;
    return NULL;
}

void heap_stats(const struct os_heap_core *heap, os_heap_stats_t *stats)
{
    *stats = (os_heap_stats_t){
        .used = heap->used,
        .free = heap->size - heap->used,
        .peak = heap->peak,
        .failures = heap->failures,
    };
    if (heap->maps_in_use) {
        size_t map = highest_bit(heap->maps_in_use);

        /* A request sees only the first block of its own class. */
        stats->largest_free =
            heap_usable_size(&heap->lists[map * 32 + highest_bit(heap->maps[map])]->next);
    }
    if (heap->top)
        stats->largest_free = MAX(stats->largest_free, heap_usable_size(&heap->top->next));
}

struct tally {
    size_t used, free, free_blocks;
};

static const char *check_free_block(const struct heap_block *block)
{
    const uint32_t *length = heap_length_before(heap_next(block));

    if (block->tag.word & TAG_AFTER_FREE)
        return "two free blocks of a heap were not merged";
    if (*length != heap_length(block) || (CONFIG_DEBUG && heap_find_unpoisoned(block + 1, length)))
        return "a free block of a heap was written to";
    return NULL;
}

static const char *check_region(const struct os_heap_core *heap, const struct heap_region *region,
                                struct tally *tally)
{
    bool is_free = false;

    for (const struct heap_block *block = region->first;; block = heap_next(block)) {
        bool at_end = (const void *)block == region;

        if ((!at_end && !is_whole(heap, region, block)) ||
            is_free != !!(block->tag.word & TAG_AFTER_FREE))
            return broken_header;
        if (at_end)
            return NULL;
        is_free = block->tag.word & TAG_FREE;
        *(is_free ? &tally->free : &tally->used) += heap_length(block) * HEAP_UNIT;
        tally->free_blocks += is_free;

        const char *broken = is_free ? check_free_block(block) : NULL;

        if (broken)
            return broken;
    }
}

static const char *check_lists(const struct os_heap_core *heap, size_t free_blocks)
{
    for (size_t bin = 0; bin < heap->classes; bin++) {
        struct heap_block **back = &heap->lists[bin];
        uint32_t map = heap->maps[bin / 32];

        if ((map >> bin % 32 & 1) != (*back != NULL) ||
            (heap->maps_in_use >> bin / 32 & 1) != (map != 0))
            return "a heap's bitmap does not match its lists";
        for (struct heap_block *block; (block = *back); back = &block->next)
            if (free_blocks-- == 0 || !heap_holds_block(heap, block) || block->back != back ||
                !(block->tag.word & TAG_FREE) || heap_class(heap, heap_length(block)) != bin)
                return "a free list of a heap is broken";
    }
    return free_blocks ? "a free block of a heap is on no list" : NULL;
}

static bool top_is_sound(const struct os_heap_core *heap)
{
    const struct heap_block *top = heap->top;

    if (!heap->last || !(heap->last->tag.word & TAG_AFTER_FREE))
        return !top;
    return top && (void *)heap_next(top) == heap->last && !top->next && top->back == &heap->top;
}

const char *heap_check(const struct os_heap_core *heap)
{
    struct tally tally = {0};

    list_for_each (link, &heap->regions) {
        const struct heap_region *region = heap_region_of(link);

        if (!heap_is_sealed(heap, (const struct heap_block *)region))
            return broken_header;

        const char *broken = check_region(heap, region, &tally);

        if (broken)
            return broken;
    }
    if (tally.used != heap->used || tally.used + tally.free != heap->size)
        return "a heap's counts do not match its blocks";
    if (!top_is_sound(heap))
        return "the last free block of a heap is not its top";
    return check_lists(heap, tally.free_blocks - (heap->top != NULL));
}
