/*
 * A heap by segregated fit: free blocks are listed by size class under a bitmap, and boundary tags
 * let a freed block merge with both neighbours. Nothing searches.
 *
 * The core knows no locks and no pages: its user brings the memory, in regions, and keeps calls
 * apart. It needs only lib/ and fault_fatal(), so it can be linked into a program of its own.
 *
 *   region:      | block | block | ... | struct heap_region |
 *   used block:  | tag | the allocation                     |
 *   free block:  | tag | links |      poison       | length |
 */
#ifndef KERNEL_MM_HEAP_CORE_H
#define KERNEL_MM_HEAP_CORE_H

#include <os/heap.h>

#include "lib/bits.h"
#include "lib/list.h"

/* The same bytes are a tag, a link or a region at different times. */
#define HEAP_OVERLAY __attribute__((may_alias))

enum {
    HEAP_UNIT = 16,      /* lengths are counted in these, and allocations aligned to them */
    HEAP_MIN_LENGTH = 2, /* room for a free block's tag, links and length */
    HEAP_MAX_FINENESS = 4,
    HEAP_LENGTH_BITS = sizeof(size_t) == 4 ? 27 : 30,
    HEAP_POISON = 0xdd,
};

enum { TAG_FREE = 1, TAG_AFTER_FREE = 2, TAG_FLAG_BITS = 2 };

struct HEAP_OVERLAY heap_tag {
    uint32_t seal; /* first, so that an overrun of the block before breaks it; see heap_seal() */
    uint32_t word; /* the length, above the flags */
};

struct HEAP_OVERLAY heap_block {
    struct heap_tag tag;
    struct heap_block *next, **back; /* if free: its list, and the pointer that leads here */
};

/* Ends a region. To its last block, it looks like a used one of length 0. */
struct HEAP_OVERLAY heap_region {
    struct heap_tag tag;
    struct os_link link;
    char *start;              /* of the memory that was added */
    struct heap_block *first; /* where the blocks begin */
};

/* What a region loses to its ends. */
#define HEAP_REGION_OVERHEAD (HEAP_UNIT - sizeof(struct heap_tag) + sizeof(struct heap_region))

_Static_assert(HEAP_REGION_OVERHEAD % HEAP_UNIT == 0, "blocks fill a region exactly");

/* How many lists serve lengths below 2^bits, with 2^fineness classes for each doubling. */
#define HEAP_CLASSES(bits, fineness) (((bits) - (fineness) + 1U) << (fineness))

struct os_heap_core {
    struct heap_block **lists; /* by class */
    struct heap_region *last;  /* the region that was added last, if it is still there */
    struct heap_block
        *top; /* the free block at its end: in no class, and so cut last and cheaply */
    uint32_t key, fineness;
    size_t classes;
    size_t limit;                      /* every region is smaller than this, in bytes */
    size_t size, used, peak, failures; /* as in os_heap_stats_t */
    struct os_link regions;
    uint32_t maps_in_use; /* a bit for each of `maps` that is not 0 */
    uint32_t maps[HEAP_CLASSES(HEAP_LENGTH_BITS, HEAP_MAX_FINENESS) / 32 + 1]; /* lists in use */
};

/* An empty heap. `heads` are HEAP_CLASSES(bits, fine) null pointers; no two heaps share a key. */
#define HEAP_INITIALIZER(heap, heads, bits, fine, its_key)                         \
    {                                                                              \
        .lists = (heads), .key = (its_key), .fineness = (fine),                    \
        .classes = HEAP_CLASSES(bits, fine), .limit = (size_t)HEAP_UNIT << (bits), \
        .regions = LIST_EMPTY((heap).regions)                                      \
    }

static ALWAYS_INLINE size_t heap_length(const struct heap_block *block)
{
    return block->tag.word >> TAG_FLAG_BITS;
}

static ALWAYS_INLINE struct heap_block *heap_skip(const void *block, size_t length)
{
    return (struct heap_block *)((const char *)block + length * HEAP_UNIT);
}

static ALWAYS_INLINE struct heap_block *heap_next(const struct heap_block *block)
{
    return heap_skip(block, heap_length(block));
}

/* The last word before a block: the length of its neighbour, if that is free. */
static ALWAYS_INLINE uint32_t *heap_length_before(const void *block)
{
    return (uint32_t *)block - 1;
}

/* Also for an address that is no allocation, so not by pointer arithmetic. */
static ALWAYS_INLINE struct heap_block *heap_block_of(const void *allocation)
{
    return (struct heap_block *)((uintptr_t)allocation - sizeof(struct heap_tag));
}

static inline struct heap_region *heap_region_of(const struct os_link *link)
{
    return container_of(link, struct heap_region, link);
}

/*
 * Ties a tag to its heap, its address, its length and whether it is free. A copy of a tag is wrong
 * anywhere else, and other bytes pass for one by a chance of 1 in 2^32.
 */
static ALWAYS_INLINE uint32_t heap_seal(uint32_t key, const void *tag, uint32_t word)
{
    return (key ^ (uint32_t)(uintptr_t)tag) + word;
}

static ALWAYS_INLINE bool heap_is_sealed(const struct os_heap_core *heap,
                                         const struct heap_block *block)
{
    return block->tag.seal ==
           heap_seal(heap->key, block, block->tag.word & ~(uint32_t)TAG_AFTER_FREE);
}

/* Whether an allocation starts here. The caller knows that the tag is aligned and can be read. */
static ALWAYS_INLINE bool heap_is_live(const struct os_heap_core *heap, const void *allocation)
{
    const struct heap_block *block = heap_block_of(allocation);
    uint32_t word = block->tag.word >> TAG_FLAG_BITS << TAG_FLAG_BITS;

    return block->tag.seal == heap_seal(heap->key, block, word) && word != 0;
}

static inline size_t heap_usable_size(const void *allocation)
{
    return heap_length(heap_block_of(allocation)) * HEAP_UNIT - sizeof(struct heap_tag);
}

/* The length of the block for a request below the heap's limit. */
static ALWAYS_INLINE size_t heap_length_for(size_t size)
{
    size_t length = (size + sizeof(struct heap_tag) + HEAP_UNIT - 1) / HEAP_UNIT;

    return MAX(length, HEAP_MIN_LENGTH);
}

/* Short lengths have a class each. From there on, each doubling has 2^fineness. */
static ALWAYS_INLINE size_t heap_class(const struct os_heap_core *heap, size_t length)
{
    size_t doublings = length >> heap->fineness;

    if (doublings < 2)
        return length;

    /* Most lengths need only the shortest of the scans. */
    size_t shift = likely(doublings <= UINT8_MAX) ? highest_bit((uint8_t)doublings)
                                                  : highest_bit((uint32_t)doublings);

    return (shift << heap->fineness) + (length >> shift);
}

/* The bytes that heap_create() takes, for regions of up to `largest` bytes. */
size_t heap_core_size(size_t largest);

/* Makes an empty heap in that many bytes, aligned for a pointer. */
struct os_heap_core *heap_create(void *memory, size_t largest, uint32_t key);

/* Allocates from what is free, or gives NULL. Any size is safe. */
void *heap_take(struct os_heap_core *heap, size_t size);

/* Frees an allocation that heap_is_live() has vouched for. Gives the block that it merged into. */
struct heap_block *heap_give(struct os_heap_core *heap, void *allocation);

/* Changes the size of such an allocation in place, or leaves it as it was. */
bool heap_resize(struct os_heap_core *heap, void *allocation, size_t size);

/*
 * Aligned allocation and growth take two steps. The first gives a loose block, one that is on no
 * list: heap_find(), heap_add() or heap_extend(). The second, heap_carve() or heap_shelve(), must
 * follow before any other call.
 */

/* The length of a block that holds the request wherever it lies; 0 if no region could. */
static ALWAYS_INLINE size_t heap_room_for(const struct os_heap_core *heap, size_t size,
                                          size_t alignment)
{
    if (size >= heap->limit || alignment >= heap->limit)
        return 0;

    size_t length = heap_length_for(size) + (alignment > HEAP_UNIT ? alignment / HEAP_UNIT + 1 : 0);

    return length + HEAP_REGION_OVERHEAD / HEAP_UNIT < heap->limit / HEAP_UNIT ? length : 0;
}

/* A free block of at least this length, which heap_room_for() gave; or NULL. */
struct heap_block *heap_find(struct os_heap_core *heap, size_t length);

/* Makes a region of memory that is aligned to HEAP_UNIT at both ends, but for its first `kept`. */
struct heap_block *heap_add(struct os_heap_core *heap, char *start, size_t size, size_t kept);

/* Adds the `size` bytes that follow the last region to it. */
struct heap_block *heap_extend(struct os_heap_core *heap, size_t size);

void *heap_carve(struct os_heap_core *heap, struct heap_block *loose, size_t size);
void *heap_carve_aligned(struct os_heap_core *heap, struct heap_block *loose, size_t size,
                         size_t alignment);
void heap_shelve(struct os_heap_core *heap, struct heap_block *loose);

struct heap_range {
    char *low, *high;
};

/* The whole pages of a free block that the heap can do without; none if low >= high. */
struct heap_range heap_spare(const struct heap_region *region, const struct heap_block *block,
                             size_t page_size);

/* Gives up that range. What is left on each side of it becomes a region of its own. */
void heap_cut(struct os_heap_core *heap, struct heap_region *region, struct heap_block *block,
              struct heap_range spare);

/* The rest is in heap_inspect.c, and changes nothing. */

/* The region that holds an address, or NULL. Linear in the regions. */
struct heap_region *heap_region_at(const struct os_heap_core *heap, const void *address);

/* Why an address in this region is not an allocation. Exact, and linear in the region's blocks. */
const char *heap_why_refused(const struct os_heap_core *heap, const struct heap_region *region,
                             const void *address);

/* Whether a sealed block lies here, and whether the links of a free one lead back to it. */
bool heap_holds_block(const struct os_heap_core *heap, const struct heap_block *block);
bool heap_links_are_sound(const struct os_heap_core *heap, const struct heap_block *block);

/* The first byte of the range that is not HEAP_POISON, or NULL. */
const void *heap_find_unpoisoned(const void *from, const void *to);

void heap_stats(const struct os_heap_core *heap, os_heap_stats_t *stats);
const char *heap_check(const struct os_heap_core *heap);

#endif
