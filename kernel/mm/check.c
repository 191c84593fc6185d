/*
 * The invariants of the page and block layers, as code. Each check reads the whole map afresh and
 * compares what it finds with the lists and the counters.
 */
#include "kernel/mm/block.h"

struct page_census {
    size_t used, reserved;
    size_t chunks[OS_PAGE_ORDERS];
};

static const char *check_chunk(const struct bank *bank, const struct page *chunk)
{
    size_t size = page_extent(chunk);
    uintptr_t buddy = (page_frame(chunk) ^ size) - bank->first_frame;

    if (page_frame(chunk) % size != 0)
        return "a free chunk is not aligned to its size";
    if (chunk->order == LAZY_ORDER && buddy_unmerged != 0)
        return NULL;
    if (chunk->order < TOP_ORDER && buddy < bank->count && bank->pages[buddy].order == chunk->order)
        return "two free buddies are not merged";
    return NULL;
}

static const char *check_run(const struct bank *bank, const struct page *run)
{
    if (run->state == PAGE_INNER || run->state >= PAGE_GUARD || run->bank != bank - page_map.banks)
        return "a page belongs to no run";
    if ((run->state == PAGE_FREE ? run->order > TOP_ORDER : run->order != NO_ORDER) ||
        page_extent(run) == 0 || page_extent(run) > (size_t)(bank->pages + bank->count - run))
        return "a run of pages has an impossible length";
    for (size_t i = 1, count = page_extent(run); i < count; i++)
        if (run[i].state != PAGE_INNER || run[i].order != NO_ORDER)
            return "two runs of pages overlap";
    return run->state == PAGE_FREE ? check_chunk(bank, run) : NULL;
}

static const char *count_pages(const struct bank *bank, struct page_census *census)
{
    for (struct page *run = bank->pages; run < bank->pages + bank->count; run += page_extent(run)) {
        const char *broken = check_run(bank, run);

        if (broken)
            return broken;
        if (run->state == PAGE_FREE)
            census->chunks[run->order]++;
        else if (run->state == PAGE_RESERVED)
            census->reserved++;
        else
            census->used += page_extent(run);
    }
    return NULL;
}

static const char *check_pages(void)
{
    struct page_census census = {0};
    const char *broken = NULL;

    for (const struct bank *bank = page_map.banks; bank->count != 0 && !broken; bank++)
        broken = count_pages(bank, &census);
    for (unsigned order = 0; order <= TOP_ORDER && !broken; order++)
        broken = buddy_check(order, census.chunks[order]);
    if (broken)
        return broken;
    if (census.used != page_counts.used || census.reserved != page_counts.reserved)
        return "the page counters do not match the map";
    if (page_counts.used > page_counts.allowed ||
        page_counts.allowed > page_counts.total - page_counts.reserved)
        return "more pages are promised than are free";
    return NULL;
}

struct block_census {
    size_t pages, used;
    uint32_t gaps[LONGEST_GAP + 1];
    size_t gap;        /* how many free blocks lie just behind the walk */
    unsigned previous; /* the flags of the block just behind it */
};

/* The walk has come to `end`, which is not a free block. */
static const char *close_gap(const struct block *end, struct block_census *census)
{
    size_t length = census->gap;

    if (length == 0)
        return NULL;
    if (length > LONGEST_GAP || end[-1].length != length || (end - length)->length != length)
        return "a free block was overwritten";
    census->gaps[length]++;
    census->gap = 0;
    return NULL;
}

static const char *count_blocks(const struct page *page, struct block_census *census)
{
    const struct block *blocks = page_address(page);
    const char *broken = NULL;

    if (page->flags == 0)
        return "a page of free blocks was not given back";
    if (page->continued != (census->previous == OS_BLOCK_TAKEN))
        return "an allocation of blocks breaks off between pages";
    for (unsigned i = 0; i < PAGE_BLOCK_COUNT && !broken; i++) {
        unsigned flags = block_flags(page->flags, i);

        if (!(flags & OS_BLOCK_TAKEN) && (flags != 0 || census->previous == OS_BLOCK_TAKEN))
            return "an allocation of blocks does not end in 11";
        if (flags == OS_BLOCK_FREE && block_tag(page, &blocks[i]) != TAG_NONE)
            return "a free block has a tag";
        if (flags == OS_BLOCK_FREE) {
            census->gap++;
        } else {
            census->used++;
            broken = close_gap(&blocks[i], census);
        }
        census->previous = flags;
    }
    census->pages++;
    return broken || page[1].state == PAGE_BLOCKS ? broken
                                                  : close_gap(blocks + PAGE_BLOCK_COUNT, census);
}

static const char *count_run(const struct page *run, struct block_census *census)
{
    if (run->state == PAGE_BLOCKS)
        return count_blocks(run, census);
    if ((run->state == PAGE_BLOCK_SPAN) != (census->previous == OS_BLOCK_TAKEN))
        return "an allocation of blocks breaks off between pages";
    if (run->state == PAGE_BLOCK_SPAN) {
        census->pages += run->count;
        census->used += (size_t)run->count * PAGE_BLOCK_COUNT;
    }
    return NULL;
}

/* Looks before it follows a link, as the link may have been overwritten. */
static bool is_gap(const struct block *gap, size_t length)
{
    const struct page *page = page_of(gap);

    return page && page->state == PAGE_BLOCKS && (uintptr_t)gap % OS_BLOCK_SIZE == 0 &&
           block_flags(page->flags, block_index(gap)) == OS_BLOCK_FREE && gap->length == length;
}

static const char *check_gap_list(size_t length, size_t gaps)
{
    const struct os_link *head = &block_layer.gaps[length], *link = head;

    if ((block_layer.lengths >> length & 1) != (gaps != 0))
        return "the bitmap of free blocks does not match the flags";
    for (size_t i = 0; i <= gaps; i++, link = link->next) {
        bool expected = i < gaps ? is_gap((const void *)link->next, length) : link->next == head;

        if (!expected || link->next->prev != link)
            return "a list of free blocks does not match the flags";
    }
    return NULL;
}

const char *check_blocks(void)
{
    struct block_census census = {0};
    const char *broken = check_pages(); /* the walk below relies on the map */

    for_each_bank (bank) {
        const struct page *run = bank->pages;

        for (; run <= bank->pages + bank->count && !broken; run += page_extent(run))
            broken = count_run(run, &census);
    }
    for (size_t length = 1; length <= LONGEST_GAP && !broken; length++)
        broken = check_gap_list(length, census.gaps[length]);
    if (!broken && (census.pages != block_layer.pages || census.used != block_layer.used))
        return "the block counters do not match the flags";
    return broken;
}

const char *check_locked(const char *(*check)(void))
{
    irq_state_t irq = lock_acquire(&mm_lock);
    const char *broken = check();

    lock_release(&mm_lock, irq);
    return broken;
}

const char *os_page_check(void)
{
    return check_locked(check_pages);
}

const char *os_block_check(void)
{
    return check_locked(check_blocks);
}
