/*
 * The buddy allocator. Free pages are kept in chunks of 2^order pages, each aligned to its size and
 * on the list of its order. The two halves of a chunk are buddies: a chunk is split to serve a
 * smaller request, and buddies merge as soon as both are free.
 *
 * The lists run through the descriptors, so a free page is never touched. The loops over the orders
 * are unrolled: sizes and list heads become constants, which shortens the worst case.
 */
#include "kernel/mm/buddy.h"

#include "kernel/mm/reclaim.h"

size_t buddy_unmerged;

/* The lists are circular. Their heads are the map's first descriptors, and count the chunks. */
static ALWAYS_INLINE struct page *follow(struct page *lists, int32_t link)
{
    return (struct page *)((char *)lists + link);
}

static ALWAYS_INLINE int32_t link_to(const struct page *lists, const struct page *page)
{
    return (int32_t)((const char *)page - (const char *)lists);
}

/* At the back: the longer a chunk stays free, the better the chance that its buddy joins it. */
static ALWAYS_INLINE void chunk_insert(struct page *lists, struct page *chunk, unsigned order)
{
    struct page *head = &lists[order];
    int32_t prev = head->prev;

    chunk->prev = prev;
    chunk->next = link_to(lists, head);
    head->prev = follow(lists, prev)->next = link_to(lists, chunk);
    head->chunks++;
    chunk->state = PAGE_FREE;
    chunk->order = (uint8_t)order;
}

static ALWAYS_INLINE void chunk_insert_front(struct page *lists, struct page *chunk, unsigned order)
{
    struct page *head = &lists[order];
    int32_t next = head->next;

    chunk->next = next;
    chunk->prev = link_to(lists, head);
    head->next = follow(lists, next)->prev = link_to(lists, chunk);
    head->chunks++;
    chunk->state = PAGE_FREE;
    chunk->order = (uint8_t)order;
}

static ALWAYS_INLINE void chunk_remove(struct page *lists, struct page *chunk, unsigned order)
{
    int32_t next = chunk->next, prev = chunk->prev;

    follow(lists, prev)->next = next;
    follow(lists, next)->prev = prev;
    lists[order].chunks--;
    chunk->state = PAGE_INNER;
    chunk->order = NO_ORDER;
}

void buddy_init(void)
{
    struct page *lists = page_map.descriptors;

    buddy_unmerged = 0;
    for (struct page *head = lists; head != lists + OS_PAGE_ORDERS; head++)
        head->next = head->prev = link_to(lists, head);
}

/* A split leaves the upper half of a chunk free. */
static ALWAYS_INLINE void buddy_split(struct page *lists, struct page *upper, unsigned order,
                                      bool list_is_empty)
{
    struct page *head = &lists[order];

    if (!list_is_empty) {
        chunk_insert(lists, upper, order);
        return;
    }
    upper->next = upper->prev = link_to(lists, head);
    head->next = head->prev = link_to(lists, upper);
    head->chunks = 1;
    upper->state = PAGE_FREE;
    upper->order = (uint8_t)order;
}

/* A merge takes a free buddy off its list, to be half of a chunk of the next order. */
static ALWAYS_INLINE void buddy_merge(struct page *lists, struct page *buddy, unsigned order)
{
    chunk_remove(lists, buddy, order);
}

/* Frees the last `spare` pages of a chunk that ends at `end`: a half for each bit of the number. */
static NOINLINE void split_off(struct page *lists, struct page *end, size_t spare)
{
#pragma GCC unroll 16
    for (int order = TOP_ORDER - 1; order >= 0; order--) {
        size_t half = (size_t)1 << order;

        if (spare & half) {
            end -= half;
            buddy_split(lists, end, (unsigned)order, false);
        }
    }
}

static ALWAYS_INLINE void carve(struct page *lists, struct page *chunk, size_t count)
{
    size_t size = (size_t)1 << chunk->order;

    chunk_remove(lists, chunk, chunk->order);
    if (count != size)
        split_off(lists, chunk + size, size - count);
}

struct page *buddy_take(size_t count, unsigned order)
{
    struct page *lists = page_map.descriptors, *head = &lists[order];

    while (head->chunks == 0)
        if (++head == &lists[OS_PAGE_ORDERS])
            return NULL;

    struct page *chunk = follow(lists, head->next);

    carve(lists, chunk, count);
    return chunk;
}

struct page *buddy_take_top(void)
{
    struct page *lists = page_map.descriptors, *chunk = follow(lists, lists[TOP_ORDER].next);

    if (chunk == &lists[TOP_ORDER])
        return NULL;
    chunk_remove(lists, chunk, TOP_ORDER);
    return chunk;
}

struct page *buddy_largest(void)
{
    struct page *lists = page_map.descriptors;

    for (unsigned order = OS_PAGE_ORDERS; order-- > 0;)
        if (lists[order].chunks != 0)
            return follow(lists, lists[order].next);
    return NULL;
}

/* The lists below the chunk that is found are all empty, which makes each split cheaper. */
struct page *buddy_take_one(void)
{
    struct page *lists = page_map.descriptors;
    unsigned found = 0;

#pragma GCC unroll 16
    for (; found <= TOP_ORDER; found++)
        if (lists[found].chunks != 0)
            break;
    if (found > TOP_ORDER)
        return NULL;

    struct page *chunk = follow(lists, lists[found].next);

    chunk_remove(lists, chunk, found);
#pragma GCC unroll 16
    for (unsigned order = 0; order < TOP_ORDER; order++) {
        if (order == found)
            break;
        buddy_split(lists, chunk + ((size_t)1 << order), order, true);
    }
    return chunk;
}

size_t buddy_take_from(struct page *chunk, size_t count)
{
    count = MIN(count, (size_t)1 << chunk->order);
    carve(page_map.descriptors, chunk, count);
    return count;
}

struct page *buddy_find_stretch(unsigned order)
{
    struct page *lists = page_map.descriptors, *first = follow(lists, lists[order].next);

    if (lists[order].chunks == 0)
        return NULL;

    const struct page *bank_start = page_map.banks[first->bank].pages;

    for (unsigned before = order + 1; before-- > 0;) {
        size_t size = (size_t)1 << before;

        if (size <= (size_t)(first - bank_start) && (first - size)->order == before)
            first -= size;
    }
    return first;
}

struct range {
    struct page *low, *high;
};

/*
 * Works up through the orders with the range [low, high). If an end is not aligned for the next
 * order, the chunk at that end has its buddy outside the range. Either the buddy is free and the
 * range swallows it, or the chunk leaves the range for its list. Both ways the end is now aligned.
 *
 * `low_bits` and `high_bits` count the pages from each end outwards to an aligned place. Swallowing
 * a buddy would only clear a bit that is not looked at again.
 *
 * Gives what is left of the range, which is whole chunks of order `top`.
 */
static ALWAYS_INLINE struct range merge_up_to(unsigned top, struct page *first, size_t count)
{
    struct page *lists = page_map.descriptors, *low = first, *high = first + count;
    uintptr_t bank_start = (uintptr_t)page_map.banks[first->bank].pages;
    uintptr_t low_bits = page_frame(first), high_bits = -(low_bits + count);

#pragma GCC unroll 16
    for (unsigned order = 0; order < top; order++) {
        size_t size = (size_t)1 << order;

        if (low_bits & size) {
            if ((uintptr_t)low - size * sizeof(*low) >= bank_start &&
                (low - size)->order == order) {
                low -= size;
                buddy_merge(lists, low, order);
            } else {
                chunk_insert(lists, low, order);
                low += size;
                low_bits += size;
                if (low == high)
                    return (struct range){NULL, NULL};
            }
        }
        if (high_bits & size) {
            if (likely(high->order == order)) {
                buddy_merge(lists, high, order);
                high += size;
            } else {
                high -= size;
                chunk_insert(lists, high, order);
                high_bits += size;
                if (low == high)
                    return (struct range){NULL, NULL};
            }
        }
    }
    return (struct range){low, high};
}

void buddy_give(struct page *first, size_t count)
{
    struct range left = merge_up_to(TOP_ORDER, first, count);

    for (; left.low != left.high; left.low += TOP_PAGES)
        chunk_insert(page_map.descriptors, left.low, TOP_ORDER);
}

/* Whatever is freed in full goes to the back, so the unmerged chunks are always at the front. */
bool buddy_merge_next(irq_state_t irq)
{
    struct page *lists = page_map.descriptors, *head = &lists[LAZY_ORDER];
    struct page *chunk = follow(lists, head->next);

    (void)irq;
    buddy_unmerged = MIN(buddy_unmerged, head->chunks);
    if (buddy_unmerged == 0)
        return false;
    buddy_unmerged--;
    chunk_remove(lists, chunk, LAZY_ORDER);
    buddy_give(chunk, LAZY_PAGES);
    return true;
}

void buddy_give_lazily(struct page *first, size_t count)
{
    static struct reclaimer merger = {.step = buddy_merge_next};
    struct range left = merge_up_to(LAZY_ORDER, first, count);

    for (; left.low != left.high; left.low += LAZY_PAGES) {
        chunk_insert_front(page_map.descriptors, left.low, LAZY_ORDER);
        buddy_unmerged++;
        reclaimer_add(&merger);
    }
}

size_t buddy_free_chunks(unsigned order)
{
    return page_map.descriptors[order].chunks;
}

const char *buddy_check(unsigned order, size_t chunks)
{
    struct page *lists = page_map.descriptors, *head = &lists[order], *chunk = head;

    if (head->chunks != chunks)
        return "the count of free chunks is wrong";
    for (size_t i = 0; i <= chunks; i++) {
        int32_t from = link_to(lists, chunk);

        if ((uint32_t)chunk->next >= page_map.bytes || (uint32_t)chunk->next % sizeof(*chunk) != 0)
            return "a free list of pages leads out of the map";
        chunk = follow(lists, chunk->next);
        if (chunk->prev != from || (i < chunks ? chunk->order != order : chunk != head))
            return "a free list of pages does not match the map";
    }
    return NULL;
}
