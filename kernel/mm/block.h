/* The block layer, as the rest of kernel/mm sees it. Callers hold mm_lock. */
#ifndef KERNEL_MM_BLOCK_H
#define KERNEL_MM_BLOCK_H

#include <os/block.h>

#include "kernel/mm/page.h"

enum {
    PAGE_BLOCK_COUNT = PAGE_SIZE / OS_BLOCK_SIZE,
    /* A page that falls free goes back, so a free run is at most the ends of two pages. */
    LONGEST_GAP = 2 * (PAGE_BLOCK_COUNT - 1),
};

_Static_assert(PAGE_BLOCK_COUNT >= 2 && PAGE_BLOCK_COUNT <= 16, "a page's flags fit in 32 bits");

/* The flags of a page whose blocks are all 01. */
#define ALL_TAKEN (0x55555555U >> (32 - 2 * PAGE_BLOCK_COUNT))

/* Each block also has a tag, which says whose it is. Free blocks, and most others, have none. */
enum {
    TAG_NONE,
    TAG_SLAB_FIRST, /* a slab's blocks are numbered from here, so that each leads to the header */
    TAG_SLAB_LAST = 14,
    TAG_MALLOC, /* the first block of an allocation by malloc */
    TAG_BITS = 4,
};

/* A gap is a run of free blocks. It is described in those blocks, which nobody is using. */
struct block {
    struct os_link link; /* in the first block of a gap */
    size_t length;       /* in the first and the last, for the neighbour on each side to find */
    char unused[OS_BLOCK_SIZE - sizeof(struct os_link) - sizeof(size_t)];
};

struct block_layer {
    uint32_t lengths;                     /* bit n: there is a gap of n blocks */
    size_t pages, used, peak, failures;   /* as in os_block_stats_t */
    struct page *frontier;                /* the page that was added last, if we still hold it */
    struct os_link gaps[LONGEST_GAP + 1]; /* by length */
};

extern struct block_layer block_layer;

static inline size_t blocks_for(size_t size)
{
    return size / OS_BLOCK_SIZE + (size % OS_BLOCK_SIZE != 0);
}

/* The number of pages to add behind `room` blocks that end with a page, to make them `count`. */
static inline size_t pages_lacking(size_t room, size_t count)
{
    return (count - room + PAGE_BLOCK_COUNT - 1) / PAGE_BLOCK_COUNT;
}

/* Which block of its page an address is in. */
static inline size_t block_index(const void *address)
{
    return (uintptr_t)address / OS_BLOCK_SIZE % PAGE_BLOCK_COUNT;
}

static inline unsigned block_flags(uint32_t page_flags, size_t index)
{
    return page_flags >> 2 * index & 3;
}

/* As page_of(), for an address that is known to be in RAM. */
static ALWAYS_INLINE struct page *page_in_ram(const void *address)
{
    uintptr_t frame = (uintptr_t)address >> PAGE_SHIFT;
    const struct bank *bank = page_map.banks;

    while (unlikely(frame - bank->first_frame >= bank->count))
        bank++;
    return bank->pages + (frame - bank->first_frame);
}

/* The tag of the block that holds any address. `page` is page_of(address), here and below. */
static ALWAYS_INLINE unsigned block_tag(const struct page *page, const void *address)
{
    if (unlikely(!page || page->state != PAGE_BLOCKS))
        return TAG_NONE;
    return (unsigned)(page->tags >> TAG_BITS * block_index(address)) % (1U << TAG_BITS);
}

#if CONFIG_CPUS > 1

/*
 * The same without mm_lock, for the usual path of free. Acquire: whoever sees a slab's tag sees its
 * header. What the tag leads to stays there until the caller lets go of its CPU's cache.
 */
static ALWAYS_INLINE unsigned block_tag_unlocked(const struct page *page, const void *address)
{
    const size_t shift = TAG_BITS * block_index(address);

    if (unlikely(!page || page->state != PAGE_BLOCKS))
        return TAG_NONE;
    return (atomic_load_explicit(&page->tag_halves[shift / 32], memory_order_acquire) >>
            shift % 32) %
           (1U << TAG_BITS);
}

/* Release, for the above. No tag lies in both halves, so they need not change together. */
static ALWAYS_INLINE void block_set_tags(struct page *page, uint64_t tags)
{
    atomic_store_explicit(&page->tag_halves[0], (uint32_t)tags, memory_order_release);
    atomic_store_explicit(&page->tag_halves[1], (uint32_t)(tags >> 32), memory_order_release);
}

/* Waits for the CPUs that may have read a tag or a state before the caller changed it. */
void cpu_cache_await_lookups(void);

#else

static ALWAYS_INLINE void block_set_tags(struct page *page, uint64_t tags)
{
    page->tags = tags;
}

static ALWAYS_INLINE void cpu_cache_await_lookups(void)
{
}

#endif

/* Sets a tag, or clears it again before the block is freed. */
static ALWAYS_INLINE void block_flip_tag(struct page *page, const void *address, uint64_t tag)
{
    block_set_tags(page, page->tags ^ tag << TAG_BITS * block_index(address));
}

/* Whether an allocation starts at `address`. */
static ALWAYS_INLINE bool block_starts_at(const struct page *page, const void *address)
{
    size_t index = block_index(address);

    if (!page || page->state != PAGE_BLOCKS || (uintptr_t)address % OS_BLOCK_SIZE != 0 ||
        block_flags(page->flags, index) == OS_BLOCK_FREE)
        return false;
    return index == 0 ? !page->continued : block_flags(page->flags, index - 1) != OS_BLOCK_TAKEN;
}

/* The length in blocks of the allocation that starts at block `index`: the distance to its 11. */
static ALWAYS_INLINE size_t block_length(const struct page *page, size_t index)
{
    const uint32_t last_bits = ALL_TAKEN << 1;
    uint32_t ends = (page->flags & last_bits) >> 2 * index;
    size_t length = 1;

    if (ends == 0) {
        length += PAGE_BLOCK_COUNT - index;
        if ((++page)->state == PAGE_BLOCK_SPAN) {
            length += (size_t)page->count * PAGE_BLOCK_COUNT;
            page += page->count;
        }
        ends = page->flags & last_bits;
    }
    return length + lowest_bit(ends) / 2;
}

/* Whether it is also one that os_block_alloc() gave, and not a slab or one of malloc's. */
static ALWAYS_INLINE bool block_is_plain(const struct page *page, const void *address)
{
    return block_starts_at(page, address) && block_tag(page, address) == TAG_NONE;
}

void block_init(void);

/* Allocates `count` blocks, at least one, or gives NULL. */
void *block_take(size_t count, irq_state_t irq);

/* The same, with the second block aligned to more than a block. The first is for a header. */
void *block_take_aligned(size_t count, size_t alignment, irq_state_t irq);

/* For when block_take() has failed: tries again while memory is reclaimed, then searches. */
__attribute__((cold)) void *block_take_reclaiming(size_t count, irq_state_t irq);

/* Allocates at the lowest place that free pages and the gaps beside them offer, or gives NULL. */
void *block_search(size_t count, irq_state_t irq);

/* For that search: the lengths of the gaps that end, and that begin, where `page` begins. */
size_t block_gap_before_page(const struct page *page);
size_t block_gap_from_page(const struct page *page);

/* Also for it: allocates from pages just taken and the gaps on both sides, which must suffice. */
void *block_use_pages(struct page *page, size_t pages, size_t count);

/* Frees an allocation that block_starts_at() has vouched for. `count` is its length. */
void block_give(struct page *page, void *allocation, size_t count, irq_state_t irq);

/* Makes such an allocation `count` blocks long, at least one, in place; or leaves it as it was. */
bool block_resize(struct page *page, void *allocation, size_t count, irq_state_t irq);

/* NULL, or the first broken invariant of the block and page layers. */
const char *check_blocks(void);

/* Runs such a check. This alone is called without the lock. */
const char *check_locked(const char *(*check)(void));

#endif
