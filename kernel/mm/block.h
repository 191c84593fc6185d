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

/* A gap is a run of free blocks. It is described in the blocks themselves, which nobody is using.
 */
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

/* Which block of its page an address is in. */
static inline size_t block_index(const void *address)
{
    return (uintptr_t)address / OS_BLOCK_SIZE % PAGE_BLOCK_COUNT;
}

static inline unsigned block_flags(uint32_t page_flags, size_t index)
{
    return page_flags >> 2 * index & 3;
}

/* Whether an allocation starts at `address`. `page` is page_of(address), here and below. */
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

void block_init(void);

/* Allocates `count` blocks, at least one, or gives NULL. */
void *block_take(size_t count, irq_state_t irq);

/* Frees an allocation that block_starts_at() has vouched for. */
void block_give(struct page *page, void *allocation, irq_state_t irq);

/* Makes such an allocation `count` blocks long, at least one, in place; or leaves it as it was. */
bool block_resize(struct page *page, void *allocation, size_t count, irq_state_t irq);

#endif
