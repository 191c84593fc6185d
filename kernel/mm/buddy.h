/*
 * The buddy allocator: which pages are free. Its callers hold mm_lock. The pages that it gives and
 * takes are all PAGE_INNER; what they are used for is the caller's to record.
 */
#ifndef KERNEL_MM_BUDDY_H
#define KERNEL_MM_BUDDY_H

#include "kernel/lock.h"
#include "kernel/mm/map.h"

enum {
    TOP_ORDER = OS_PAGE_ORDERS - 1,
    TOP_PAGES = 1 << TOP_ORDER,
    LAZY_ORDER = 3,
    LAZY_PAGES = 1 << LAZY_ORDER,
};

/* At most this many chunks of LAZY_ORDER have yet to be offered to their buddies. */
extern size_t buddy_unmerged;

void buddy_init(void);

/* Takes the first `count` pages of a free chunk of at least this order; NULL if there is none. */
struct page *buddy_take(size_t count, unsigned order);

/* Takes a whole chunk of the top order, which needs no split; NULL if there is none. */
struct page *buddy_take_top(void);

/* A free chunk of the highest order that has one, left where it is; or NULL. */
struct page *buddy_largest(void);

/* The same as buddy_take(1, 0), but quicker. */
struct page *buddy_take_one(void);

/* Takes the first `count` pages of this free chunk, or all if it has fewer. Gives how many. */
size_t buddy_take_from(struct page *chunk, size_t count);

/* The oldest free chunk of this order, or the first of the smaller ones that lead up to it. */
struct page *buddy_find_stretch(unsigned order);

/* Frees any pages in a row: one step for each order, and one for each TOP_PAGES. */
void buddy_give(struct page *first, size_t count);

/*
 * For a caller that has used up much of its time: frees a few pages, but merges them only up to
 * LAZY_ORDER. They can be taken at once. The rest is left to buddy_merge_next() or mm_reclaim().
 */
void buddy_give_lazily(struct page *first, size_t count);

/* Finishes merging the newest such chunk. False if there is none. It keeps the lock. */
bool buddy_merge_next(irq_state_t irq);

size_t buddy_free_chunks(unsigned order);

/* NULL, or what is wrong with the list of this order, which should hold `chunks` chunks. */
const char *buddy_check(unsigned order, size_t chunks);

#endif
