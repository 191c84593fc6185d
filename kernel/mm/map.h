/*
 * The page map: one descriptor for each page of RAM, and the way from an address to it and back.
 *
 * Only the first descriptor of a run of pages says anything; the others are PAGE_INNER. So taking
 * or freeing a run costs the same however long it is.
 */
#ifndef KERNEL_MM_MAP_H
#define KERNEL_MM_MAP_H

#include <os/page.h>

#include "lib/compiler.h"

#define PAGE_SHIFT CONFIG_PAGE_SHIFT
#define PAGE_SIZE ((size_t)1 << PAGE_SHIFT)

/* How many separate ranges may be reserved during boot. A board with little RAM sets it lower. */
#ifndef CONFIG_BOOT_RANGES
#define CONFIG_BOOT_RANGES 64
#endif

enum { MAX_BANKS = CONFIG_BOOT_RANGES / 4, NO_ORDER = UINT8_MAX };

enum page_state {
    PAGE_INNER,      /* part of a run that starts at an earlier page */
    PAGE_FREE,       /* starts a free chunk of 2^order pages */
    PAGE_USED,       /* starts a run of `count` allocated pages */
    PAGE_BLOCKS,     /* one page that is cut into blocks */
    PAGE_BLOCK_SPAN, /* starts `count` pages in the middle of one allocation of blocks: all 01 */
    PAGE_RESERVED,   /* one page that was in use before the page layer started */
    PAGE_GUARD,      /* no page: lies on each side of a bank, so that every page has neighbours */
};

struct page {
    union {
        struct {
            int32_t next;    /* PAGE_FREE: a byte offset into the map, as pointers would not fit */
            uint32_t chunks; /* in the head of a free list: its length */
        };
        struct { /* PAGE_USED */
            uint16_t owner;
            uint16_t references; /* 0 while the run is being put together or taken apart */
            bool pinned;
            uint16_t entries; /* of a page table: how many are valid */
        };
        uint64_t tags; /* PAGE_BLOCKS: four bits a block for the layer above; 0 in a fresh page */
#if CONFIG_CPUS > 1
        _Atomic uint32_t tag_halves[2]; /* the same, low half first, for block_tag_unlocked() */
#endif
    };
    union {
        int32_t prev;   /* PAGE_FREE */
        uint32_t count; /* PAGE_USED, PAGE_BLOCK_SPAN */
        uint32_t flags; /* PAGE_BLOCKS: two bits a block */
    };
#if CONFIG_CPUS > 1
    _Atomic uint8_t state; /* block_tag_unlocked() must see it change in order with the tags */
#else
    uint8_t state;
#endif
    uint8_t order;  /* NO_ORDER unless PAGE_FREE, so that one comparison finds a free buddy */
    bool continued; /* PAGE_BLOCKS: block 0 belongs to an allocation from the page before */
    uint8_t bank;
};

_Static_assert(sizeof(struct page) == 16, "a descriptor costs 16 bytes a page");

/* RAM without a hole. A frame is a page's number: its address in the linear map over PAGE_SIZE. */
struct bank {
    uintptr_t first_frame;
    size_t count;
    struct page *pages;
};

struct page_map {
    struct page *descriptors; /* the heads of the free lists, then each bank between guards */
    size_t bytes;
    struct bank banks[MAX_BANKS + 1]; /* by rising address; an empty one ends them */
};

extern struct page_map page_map;

#define for_each_bank(bank) \
    for (const struct bank *(bank) = page_map.banks; (bank)->count != 0; (bank)++)

/* NULL if the address is not in RAM. */
static ALWAYS_INLINE struct page *page_of(const void *address)
{
    const struct bank *bank = page_map.banks;

    do {
        uintptr_t index = ((uintptr_t)address >> PAGE_SHIFT) - bank->first_frame;

        if (likely(index < bank->count))
            return bank->pages + index;
    } while ((++bank)->count != 0);
    return NULL;
}

static inline uintptr_t page_frame(const struct page *page)
{
    const struct bank *bank = &page_map.banks[page->bank];

    return bank->first_frame + (uintptr_t)(page - bank->pages);
}

static inline void *page_address(const struct page *page)
{
    return (void *)(page_frame(page) << PAGE_SHIFT);
}

/* How many pages this descriptor speaks for: the distance to the next one worth reading. */
static inline size_t page_extent(const struct page *page)
{
    if (page->state == PAGE_FREE)
        return (size_t)1 << page->order;
    return page->state == PAGE_USED || page->state == PAGE_BLOCK_SPAN ? page->count : 1;
}

/* Forgets all banks. Add them by rising address, then lay the map out in map_size() bytes. */
void map_reset(void);
void map_add_bank(uintptr_t first_frame, size_t count);
size_t map_size(void);
void map_lay_out(void *memory);

#endif
