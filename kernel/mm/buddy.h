/*
 * The buddy allocator: which pages are free. Its callers hold mm_lock. The pages that it gives and
 * takes are all PAGE_INNER; what they are used for is the caller's to record.
 */
#ifndef KERNEL_MM_BUDDY_H
#define KERNEL_MM_BUDDY_H

#include "kernel/mm/map.h"

enum {
    TOP_ORDER = OS_PAGE_ORDERS - 1,
    TOP_PAGES = 1 << TOP_ORDER,
};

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

/* Frees any pages in a row: one step for each order, and one for each TOP_PAGES. */
void buddy_give(struct page *first, size_t count);

size_t buddy_free_chunks(unsigned order);

/* NULL, or what is wrong with the list of this order, which should hold `chunks` chunks. */
const char *buddy_check(unsigned order, size_t chunks);

#endif
