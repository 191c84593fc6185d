/*
 * The buddy allocator. Free pages are kept in chunks of 2^order pages, each aligned to its size and
 * on the list of its order. The two halves of a chunk are buddies: a chunk is split to serve a
 * smaller request, and buddies merge as soon as both are free.
 *
 * The lists run through the descriptors, so a free page is never touched.
 */
#include "kernel/mm/buddy.h"

/* The lists are circular. Their heads are the first descriptors of the map, and count the chunks.
 */
static ALWAYS_INLINE struct page *follow(struct page *lists, int32_t link)
{
    return (struct page *)((char *)lists + link);
}

static ALWAYS_INLINE int32_t link_to(const struct page *lists, const struct page *page)
{
    return (int32_t)((const char *)page - (const char *)lists);
}

static ALWAYS_INLINE void chunk_insert(struct page *lists, struct page *chunk, unsigned order)
{
    struct page *head = &lists[order];
    int32_t next = head->next;

    chunk->next = next;
    chunk->prev = link_to(lists, head);
    head->next = follow(lists, next)->prev = link_to(lists, chunk);
    head->count++;
    chunk->state = PAGE_FREE;
    chunk->order = (uint8_t)order;
}

static ALWAYS_INLINE void chunk_remove(struct page *lists, struct page *chunk, unsigned order)
{
    int32_t next = chunk->next, prev = chunk->prev;

    follow(lists, prev)->next = next;
    follow(lists, next)->prev = prev;
    lists[order].count--;
    chunk->state = PAGE_INNER;
}

static ALWAYS_INLINE bool is_free_chunk(const struct page *page, unsigned order)
{
    return page->state == PAGE_FREE && page->order == order;
}

void buddy_init(void)
{
    struct page *lists = page_map.descriptors;

    for (struct page *head = lists; head != lists + OS_PAGE_ORDERS; head++)
        head->next = head->prev = link_to(lists, head);
}

/* A split leaves the upper half of a chunk free. */
static ALWAYS_INLINE void buddy_split(struct page *lists, struct page *upper, unsigned order)
{
    chunk_insert(lists, upper, order);
}

/* A merge takes a free buddy off its list, to be half of a chunk of the next order. */
static ALWAYS_INLINE void buddy_merge(struct page *lists, struct page *buddy, unsigned order)
{
    chunk_remove(lists, buddy, order);
}

/* Takes a chunk off its list, and halves it until all but the first `count` pages are back. */
static ALWAYS_INLINE void carve(struct page *lists, struct page *chunk, unsigned order,
                                size_t count)
{
    struct page *cut = chunk + count, *end = chunk + ((size_t)1 << order);

    chunk_remove(lists, chunk, order);
    while (end != cut) {
        struct page *upper = end - ((size_t)1 << --order);

        if (upper >= cut) {
            buddy_split(lists, upper, order);
            end = upper;
        }
    }
}

struct page *buddy_take(size_t count, unsigned order)
{
    struct page *lists = page_map.descriptors;

    for (; order <= TOP_ORDER; order++) {
        if (lists[order].count != 0) {
            struct page *chunk = follow(lists, lists[order].next);

            carve(lists, chunk, order, count);
            return chunk;
        }
    }
    return NULL;
}

size_t buddy_take_from(struct page *chunk, size_t count)
{
    count = MIN(count, (size_t)1 << chunk->order);
    carve(page_map.descriptors, chunk, chunk->order, count);
    return count;
}

/*
 * Works up through the orders with the range [low, high). If an end is not aligned for the next
 * order, the chunk at that end has its buddy outside the range. Either the buddy is free and the
 * range swallows it, or the chunk leaves the range for its list. Both ways the end is now aligned.
 */
void buddy_give(struct page *first, size_t count)
{
    struct page *lists = page_map.descriptors;
    const struct page *bank_start = page_map.banks[first->bank].pages;
    struct page *low = first, *high = first + count;
    uintptr_t low_frame = page_frame(first), high_frame = low_frame + count;
    size_t size = 1;

    for (unsigned order = 0; order < TOP_ORDER; order++, size *= 2) {
        if (low_frame & size) {
            if ((size_t)(low - bank_start) >= size && is_free_chunk(low - size, order)) {
                low -= size;
                buddy_merge(lists, low, order);
            } else {
                chunk_insert(lists, low, order);
                low += size;
                low_frame += size;
                if (low == high)
                    return;
            }
        }
        if (high_frame & size) {
            if (is_free_chunk(high, order)) {
                buddy_merge(lists, high, order);
                high += size;
                high_frame += size;
            } else {
                high -= size;
                chunk_insert(lists, high, order);
                if (low == high)
                    return;
            }
        }
    }
    for (; low != high; low += TOP_PAGES)
        chunk_insert(lists, low, TOP_ORDER);
}

size_t buddy_free_chunks(unsigned order)
{
    return page_map.descriptors[order].count;
}

const char *buddy_check(unsigned order, size_t chunks)
{
    struct page *lists = page_map.descriptors, *head = &lists[order], *chunk = head;

    if (head->count != chunks)
        return "the count of free chunks is wrong";
    for (size_t i = 0; i <= chunks; i++) {
        int32_t from = link_to(lists, chunk);

        if ((uint32_t)chunk->next >= page_map.bytes || (uint32_t)chunk->next % sizeof(*chunk) != 0)
            return "a free list of pages leads out of the map";
        chunk = follow(lists, chunk->next);
        if (chunk->prev != from || (i < chunks ? !is_free_chunk(chunk, order) : chunk != head))
            return "a free list of pages does not match the map";
    }
    return NULL;
}
