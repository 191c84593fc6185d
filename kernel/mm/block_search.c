/*
 * The last resort of a request for blocks. The usual way wants all its pages from one chunk, so it
 * may not see even the place that an equal allocation has just left: a gap, free pages of any
 * chunks, and another gap. This walks the page map for such a place, and lets interrupts in after
 * each step.
 */
#include "kernel/mm/block.h"

/* How many of the free pages from `first` to `end` the blocks would take; 0 if they do not fit. */
static size_t pages_needed(const struct page *first, const struct page *end, size_t count)
{
    const size_t pages = (size_t)(end - first), lead = block_gap_before_page(first);

    if (lead + pages * PAGE_BLOCK_COUNT + block_gap_from_page(end) < count)
        return 0;
    return MIN(pages, pages_lacking(lead, count));
}

/* NULL if someone took a part of the place while its pages were being gathered. */
static void *take_at(struct page *first, size_t pages, size_t count, irq_state_t irq)
{
    if (!run_occupy(first, pages, OWNER_BLOCKS, irq))
        return NULL;
    if (pages_needed(first, first + pages, count) != 0)
        return block_use_pages(first, pages, count);
    run_free(first, irq);
    return NULL;
}

static void *search_bank(const struct bank *bank, size_t count, irq_state_t irq)
{
    struct page *page = bank->pages, *first = NULL;

    while (page->state != PAGE_GUARD) {
        lock_breathe(&mm_lock, irq);
        if (page->state != PAGE_FREE)
            first = NULL;
        else if (!first || first->state != PAGE_FREE)
            first = page;
        page += page_extent(page);

        const size_t pages = first ? pages_needed(first, page, count) : 0;

        if (pages != 0) {
            lock_breathe(&mm_lock, irq);

            void *allocation = take_at(first, pages, count, irq);

            if (allocation)
                return allocation;
            first = NULL;
        }
    }
    return NULL;
}

void *block_search(size_t count, irq_state_t irq)
{
    /* Any free page would have done for a shorter one. */
    if (count <= PAGE_BLOCK_COUNT || count > page_unpromised() * PAGE_BLOCK_COUNT + LONGEST_GAP)
        return NULL;
    for_each_bank (bank) {
        void *allocation = search_bank(bank, count, irq);

        if (allocation)
            return allocation;
    }
    return NULL;
}
