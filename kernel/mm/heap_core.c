/* The heap's algorithm: lists by size class, splitting, merging, and regions that come and go. */
#include "kernel/mm/heap_core.h"

#include "kernel/fault.h"
#include "kernel/trace.h"
#include "lib/string.h"

enum { MIN_BYTES = HEAP_MIN_LENGTH * HEAP_UNIT, TAG_BYTES = sizeof(struct heap_tag) };

/* How many bits the length of a block can need; at least 6. */
static unsigned length_bits_for(size_t largest)
{
    size_t length = MIN(largest / HEAP_UNIT, ((size_t)1 << HEAP_LENGTH_BITS) - 1);

    return highest_bit((uint32_t)length | 32) + 1;
}

/* Finer classes fit better, but a small heap cannot afford their lists. */
static unsigned fineness_for(unsigned bits)
{
    if (bits <= 11)
        return bits <= 8 ? 1 : 2;
    return bits <= 13 ? 3 : HEAP_MAX_FINENESS;
}

size_t heap_core_size(size_t largest)
{
    unsigned bits = length_bits_for(largest);
    size_t lists = HEAP_CLASSES(bits, fineness_for(bits)) * sizeof(struct heap_block *);

    return ALIGN_UP(sizeof(struct os_heap_core) + lists, HEAP_UNIT);
}

struct os_heap_core *heap_create(void *memory, size_t largest, uint32_t key)
{
    struct os_heap_core *heap = memset(memory, 0, heap_core_size(largest));
    unsigned bits = length_bits_for(largest);

    *heap = (struct os_heap_core)HEAP_INITIALIZER(*heap, (struct heap_block **)(heap + 1), bits,
                                                  fineness_for(bits), key);
    return heap;
}

static ALWAYS_INLINE void poison(void *from, void *to)
{
    if (CONFIG_DEBUG && (char *)from < (char *)to)
        memset(from, HEAP_POISON, (size_t)((char *)to - (char *)from));
}

/* Before a free block is used up to `end`. The tag and links of what is left will follow that. */
static ALWAYS_INLINE void check_poison(const struct heap_block *block, const struct heap_block *end)
{
    if (CONFIG_DEBUG) {
        const char *last = (const char *)heap_length_before(heap_next(block));
        const void *written =
            heap_find_unpoisoned(block + 1, MIN((const char *)end + MIN_BYTES, last));

        if (written)
            fault_fatal(OS_FAULT_CORRUPTION, "write after free", written);
    }
}

/* Before a free block's links are followed, or overwritten. */
static ALWAYS_INLINE void check_links(const struct os_heap_core *heap,
                                      const struct heap_block *block)
{
    if (CONFIG_DEBUG && !heap_links_are_sound(heap, block))
        fault_fatal(OS_FAULT_CORRUPTION, "write after free", &block->next);
}

static ALWAYS_INLINE void check_seal(const struct os_heap_core *heap,
                                     const struct heap_block *block)
{
    if (unlikely(!heap_is_sealed(heap, block)))
        fault_fatal(OS_FAULT_CORRUPTION, "a heap's header was overwritten", block);
}

static ALWAYS_INLINE void set_tag(const struct os_heap_core *heap, void *block, size_t length,
                                  uint32_t free, uint32_t after_free)
{
    struct heap_tag *tag = block;
    uint32_t word = (uint32_t)length << TAG_FLAG_BITS | free;

    tag->word = word | after_free;
    tag->seal = heap_seal(heap->key, tag, word);
}

static ALWAYS_INLINE void push(struct os_heap_core *heap, struct heap_block *block, size_t length)
{
    size_t bin = heap_class(heap, length);
    struct heap_block **list = &heap->lists[bin], *next = *list;

    if (next) {
        next->back = &block->next;
    } else {
        heap->maps[bin / 32] |= 1U << bin % 32;
        heap->maps_in_use |= 1U << bin / 32;
    }
    block->next = next;
    block->back = list;
    *list = block;
}

/* Makes a free block. The caller tells the next block. */
static ALWAYS_INLINE void enlist(struct os_heap_core *heap, struct heap_block *block, size_t length)
{
    void *end = heap_skip(block, length);

    set_tag(heap, block, length, TAG_FREE, 0);
    *heap_length_before(end) = (uint32_t)length;
    if (end != heap->last) {
        push(heap, block, length);
        return;
    }
    block->next = NULL;
    block->back = &heap->top;
    heap->top = block;
}

static ALWAYS_INLINE void mark_empty(struct os_heap_core *heap, size_t bin)
{
    if ((heap->maps[bin / 32] ^= 1U << bin % 32) == 0)
        heap->maps_in_use ^= 1U << bin / 32;
}

static ALWAYS_INLINE void delist(struct os_heap_core *heap, struct heap_block *block)
{
    struct heap_block *next = block->next, **back = block->back;

    check_links(heap, block);
    *back = next;
    if (next) {
        next->back = back;
        return;
    }

    /* If the way back leads to a list's head, its place there is the class. */
    size_t bin = ((uintptr_t)back - (uintptr_t)heap->lists) / sizeof(void *);

    if (bin < heap->classes)
        mark_empty(heap, bin);
}

static ALWAYS_INLINE struct heap_block *find_top(struct os_heap_core *heap, size_t length)
{
    struct heap_block *top = heap->top;

    if (!top || heap_length(top) < length)
        return NULL;
    check_seal(heap, top);
    check_links(heap, top);
    heap->top = NULL;
    return top;
}

/* The first block of the request's own class may fit. Any block of a higher class does. */
static ALWAYS_INLINE struct heap_block *find(struct os_heap_core *heap, size_t length)
{
    size_t bin = heap_class(heap, length);
    struct heap_block *block = heap->lists[bin];

    if (!block || heap_length(block) < length) {
        size_t map = bin / 32;
        uint32_t higher = heap->maps[map] & ~1U << bin % 32;

        if (higher == 0) {
            uint32_t maps = heap->maps_in_use & ~1U << map;

            if (maps == 0)
                return find_top(heap, length);
            map = lowest_bit(maps);
            higher = heap->maps[map];
        }
        bin = map * 32 + lowest_bit(higher);
        block = heap->lists[bin];
    }
    check_seal(heap, block);
    check_links(heap, block);

    struct heap_block *next = heap->lists[bin] = block->next;

    if (next)
        next->back = &heap->lists[bin];
    else
        mark_empty(heap, bin);
    return block;
}

/* Uses `length` of the `room` at `block` and frees the rest. The room ends like a free block. */
static ALWAYS_INLINE void *occupy(struct os_heap_core *heap, struct heap_block *block, size_t room,
                                  size_t length, uint32_t after_free)
{
    if (room - length >= HEAP_MIN_LENGTH) {
        enlist(heap, heap_skip(block, length), room - length);
    } else {
        length = room;
        heap_skip(block, room)->tag.word &= ~(uint32_t)TAG_AFTER_FREE;
    }
    set_tag(heap, block, length, 0, after_free);
    TRACE(trace_alloc(TRACE_HEAP, &block->next, length * HEAP_UNIT));
    heap->used += length * HEAP_UNIT;
    if (heap->used > heap->peak)
        heap->peak = heap->used;
    return &block->next;
}

void *heap_take(struct os_heap_core *heap, size_t size)
{
    if (unlikely(size >= heap->limit - MIN_BYTES))
        return NULL;

    size_t length = heap_length_for(size);
    struct heap_block *block = find(heap, length);

    if (unlikely(!block))
        return NULL;
    check_poison(block, heap_skip(block, length));
    return occupy(heap, block, heap_length(block), length, 0);
}

struct heap_block *heap_find(struct os_heap_core *heap, size_t length)
{
    return find(heap, length);
}

void *heap_carve(struct os_heap_core *heap, struct heap_block *loose, size_t size)
{
    size_t length = heap_length_for(size);

    check_poison(loose, heap_skip(loose, length));
    return occupy(heap, loose, heap_length(loose), length, 0);
}

void *heap_carve_aligned(struct os_heap_core *heap, struct heap_block *loose, size_t size,
                         size_t alignment)
{
    size_t room = heap_length(loose), length = heap_length_for(size);
    size_t gap = (-(uintptr_t)&loose->next & (alignment - 1)) / HEAP_UNIT;

    if (gap == 0)
        return heap_carve(heap, loose, size);
    if (gap < HEAP_MIN_LENGTH)
        gap += alignment / HEAP_UNIT;
    check_poison(loose, heap_skip(loose, gap + length));
    enlist(heap, loose, gap);
    return occupy(heap, heap_skip(loose, gap), room - gap, length, TAG_AFTER_FREE);
}

void heap_shelve(struct os_heap_core *heap, struct heap_block *loose)
{
    enlist(heap, loose, heap_length(loose));
}

/* Takes the free block before `block` off its list, and wipes what lay between the two. */
static ALWAYS_INLINE struct heap_block *absorb_previous(struct os_heap_core *heap,
                                                        struct heap_block *block)
{
    uint32_t *length = heap_length_before(block);
    struct heap_block *previous =
        (struct heap_block *)((uintptr_t)block - (size_t)*length * HEAP_UNIT);

    if (CONFIG_DEBUG && (!heap_holds_block(heap, previous) || heap_next(previous) != block))
        fault_fatal(OS_FAULT_CORRUPTION, "write after free", length);
    delist(heap, previous);
    block->tag.seal = ~block->tag.seal; /* or a second free would find it in order */
    poison(length, block + 1);
    return previous;
}

/* Takes the block off its list if it is free, and gives the first used block from there on. */
static ALWAYS_INLINE struct heap_block *absorb_next(struct os_heap_core *heap,
                                                    struct heap_block *next)
{
    if (!(next->tag.word & TAG_FREE)) {
        next->tag.word |= TAG_AFTER_FREE;
        return next;
    }

    struct heap_block *end = heap_next(next);

    delist(heap, next);
    poison(next, next + 1);
    return end;
}

static ALWAYS_INLINE size_t distance(const void *from, const void *to)
{
    return (size_t)((const char *)to - (const char *)from) / HEAP_UNIT;
}

struct heap_block *heap_give(struct os_heap_core *heap, void *allocation)
{
    struct heap_block *block = heap_block_of(allocation), *end = heap_next(block);

    check_seal(heap, end);
    TRACE(trace_free(TRACE_HEAP, allocation, heap_length(block) * HEAP_UNIT));
    heap->used -= heap_length(block) * HEAP_UNIT;
    poison(allocation, end);
    end = absorb_next(heap, end);
    if (block->tag.word & TAG_AFTER_FREE)
        block = absorb_previous(heap, block);
    enlist(heap, block, distance(block, end));
    return block;
}

bool heap_resize(struct os_heap_core *heap, void *allocation, size_t size)
{
    struct heap_block *block = heap_block_of(allocation), *next = heap_next(block);

    check_seal(heap, next);

    size_t before = heap_length(block), length = heap_length_for(size);
    size_t room = before + (next->tag.word & TAG_FREE ? heap_length(next) : 0);

    if (size >= heap->limit || length > room)
        return false;
    if (room > before)
        check_poison(next, heap_skip(block, length));
    poison(heap_skip(block, length), next);
    absorb_next(heap, next);
    TRACE(trace_free(TRACE_HEAP, allocation, before * HEAP_UNIT));
    heap->used -= before * HEAP_UNIT;
    occupy(heap, block, room, length, block->tag.word & TAG_AFTER_FREE);
    return true;
}

/* Lists a region that ends at `end`. */
static ALWAYS_INLINE struct heap_region *end_region(struct os_heap_core *heap, char *start,
                                                    struct heap_block *first, char *end)
{
    struct heap_region *region = (struct heap_region *)end - 1;

    set_tag(heap, region, 0, 0, TAG_AFTER_FREE);
    region->start = start;
    region->first = first;
    list_push_front(&heap->regions, &region->link);
    return region;
}

static ALWAYS_INLINE struct heap_block *loosen(struct heap_block *block, const void *end)
{
    block->tag.word = (uint32_t)distance(block, end) << TAG_FLAG_BITS;
    return block;
}

struct heap_block *heap_add(struct os_heap_core *heap, char *start, size_t size, size_t kept)
{
    struct heap_block *block = heap_block_of(start + kept + HEAP_UNIT);

    if (heap->top) {
        check_links(heap, heap->top);
        push(heap, heap->top, heap_length(heap->top));
        heap->top = NULL;
    }
    poison(block, start + size);
    heap->size += size - kept - HEAP_REGION_OVERHEAD;
    heap->last = end_region(heap, start, block, start + size);
    return loosen(block, heap->last);
}

struct heap_block *heap_extend(struct os_heap_core *heap, size_t size)
{
    struct heap_region *region = heap->last;
    struct heap_block *top = heap->top, *old_end = (struct heap_block *)region;

    check_seal(heap, old_end);
    if (top)
        check_links(heap, top);
    list_remove(&region->link);

    struct heap_region *moved =
        end_region(heap, region->start, region->first, (char *)(region + 1) + size);

    poison(top ? (void *)heap_length_before(old_end) : old_end, moved);
    heap->last = moved;
    heap->top = NULL;
    heap->size += size;
    return loosen(top ? top : old_end, moved);
}

struct heap_range heap_spare(const struct heap_region *region, const struct heap_block *block,
                             size_t page_size)
{
    uintptr_t low = (uintptr_t)block, high = (uintptr_t)heap_next(block);

    /* A side that stays needs its new end, and beside that a whole free block. */
    if (block == region->first && low - (uintptr_t)region->start < HEAP_UNIT)
        low = (uintptr_t)region->start;
    else
        low = ALIGN_UP(low + MIN_BYTES + sizeof(*region), page_size);
    if (high == (uintptr_t)region)
        high = (uintptr_t)(region + 1);
    else
        high = ALIGN_DOWN(high - MIN_BYTES - (HEAP_UNIT - TAG_BYTES), page_size);
    return (struct heap_range){(char *)low, (char *)high};
}

void heap_cut(struct os_heap_core *heap, struct heap_region *region, struct heap_block *block,
              struct heap_range spare)
{
    struct heap_block *next = heap_next(block);

    check_poison(block, next);
    delist(heap, block);
    heap->size -= heap_length(block) * HEAP_UNIT;

    bool to_end = spare.high == (char *)(region + 1);
    struct heap_region *lower = spare.low == region->start
                                    ? NULL
                                    : end_region(heap, region->start, region->first, spare.low);

    if (region == heap->last && to_end)
        heap->last = lower;
    if (lower) {
        enlist(heap, block, distance(block, lower));
        heap->size += heap_length(block) * HEAP_UNIT;
    }
    if (to_end) {
        list_remove(&region->link);
        return;
    }
    region->start = spare.high;
    region->first = heap_block_of(spare.high + HEAP_UNIT);
    enlist(heap, region->first, distance(region->first, next));
    heap->size += heap_length(region->first) * HEAP_UNIT;
}
