/*
 * The block layer. The flags in the page descriptors say which blocks are taken and where each
 * allocation ends. The gaps between allocations are on lists by length, under a bitmap, so the best
 * fit is one bit scan away. Allocations and gaps both run on from one page into the next.
 */
#include "kernel/mm/block.h"

#include "kernel/mm/debug.h"
#include "kernel/mm/reclaim.h"
#include "kernel/trace.h"
#include "lib/list.h"

/* The most pages that are added in place, and given back, without letting interrupts in. */
enum { FEW_PAGES = 4, MOST_GIVEN_AT_ONCE = LAZY_PAGES + 1 };

struct block_layer block_layer;

void block_init(void)
{
    block_layer = (struct block_layer){0};
    for (size_t length = 0; length <= LONGEST_GAP; length++)
        list_init(&block_layer.gaps[length]);
}

static ALWAYS_INLINE void gap_insert(struct block *gap, size_t length)
{
    if (length == 0)
        return;
    gap[0].length = gap[length - 1].length = length;
    list_push_front(&block_layer.gaps[length], &gap->link);
    block_layer.lengths |= 1U << length;
}

static ALWAYS_INLINE void gap_remove(struct block *gap, size_t length)
{
    if (length == 0)
        return;
    if (gap->link.next == gap->link.prev)
        block_layer.lengths ^= 1U << length; /* it was the only one */
    list_remove(&gap->link);
}

static ALWAYS_INLINE bool is_free(const struct page *page, size_t index)
{
    return page->state == PAGE_BLOCKS && block_flags(page->flags, index) == OS_BLOCK_FREE;
}

/* The length of the gap that starts at `block`, which is in `page`; 0 if there is none. */
static ALWAYS_INLINE size_t gap_from(const struct page *page, const struct block *block)
{
    return is_free(page, block_index(block)) ? block->length : 0;
}

/* The same for the gap that ends just before `block`. */
static ALWAYS_INLINE size_t gap_before(const struct page *page, const struct block *block)
{
    size_t index = block_index(block);
    bool found = index != 0 ? block_flags(page->flags, index - 1) == OS_BLOCK_FREE
                            : is_free(page - 1, PAGE_BLOCK_COUNT - 1);

    return found ? block[-1].length : 0;
}

/* The page of the block that lies `count` after `block`, which is in `page`. */
static ALWAYS_INLINE struct page *page_after(struct page *page, const struct block *block,
                                             size_t count)
{
    return page + (block_index(block) + count) / PAGE_BLOCK_COUNT;
}

/* 01 ... 01 11, for 1 to 16 blocks. */
static ALWAYS_INLINE uint32_t flags_for(size_t count)
{
    return 0xd5555555U >> (32 - 2 * count) % 32;
}

/* Every change of a page's flags is made here. */
static ALWAYS_INLINE void block_flip_flags(struct page *page, uint32_t bits)
{
    page->flags ^= bits;
}

/*
 * Turns the flags of an allocation on or off. They lie in its first and its last page; any pages
 * between those would be all 01, and one descriptor stands for the lot.
 */
static ALWAYS_INLINE void mark(struct page *page, size_t index, size_t count, bool taken)
{
    size_t last = index + count - 1, more_pages = last / PAGE_BLOCK_COUNT;

    if (likely(more_pages == 0)) {
        block_flip_flags(page, flags_for(count) << 2 * index);
        return;
    }
    block_flip_flags(page, ALL_TAKEN << 2 * index & ALL_TAKEN);
    if (more_pages > 1) {
        page[1].state = taken ? PAGE_BLOCK_SPAN : PAGE_INNER;
        page[1].count = (uint32_t)more_pages - 1;
    }
    block_flip_flags(&page[more_pages], flags_for(last % PAGE_BLOCK_COUNT + 1));
    page[more_pages].continued = taken;
}

static ALWAYS_INLINE void count_taken(const void *first, size_t count)
{
    TRACE(trace_alloc(TRACE_BLOCK, first, count * OS_BLOCK_SIZE));
    block_layer.used += count;
    if (block_layer.used > block_layer.peak)
        block_layer.peak = block_layer.used;
}

/* Starts a page with all its blocks flagged 00. */
static ALWAYS_INLINE void adopt(struct page *page)
{
    block_set_tags(page, 0);
    page->flags = 0;
    page->continued = false;
    page->state = PAGE_BLOCKS;
}

static NOINLINE void give_many_pages(struct page *first, size_t count, irq_state_t irq)
{
    run_start(first, count, OWNER_BLOCKS);
    lock_breathe(&mm_lock, irq);
    run_free(first, irq);
}

/* Makes gaps of free blocks that are on no list, except that whole pages among them go back. */
static ALWAYS_INLINE void settle(struct page *page, struct block *first, size_t count,
                                 irq_state_t irq)
{
    size_t head = (PAGE_BLOCK_COUNT - block_index(first)) % PAGE_BLOCK_COUNT;

    if (likely(count < head + PAGE_BLOCK_COUNT)) {
        gap_insert(first, count);
        return;
    }

    size_t pages = (count - head) / PAGE_BLOCK_COUNT, tail = (count - head) % PAGE_BLOCK_COUNT;

    gap_insert(first, head);
    gap_insert(first + count - tail, tail);
    page += head != 0;
    page[0].state = page[pages - 1].state = PAGE_INNER;
    cpu_cache_await_lookups(); /* the page layer writes where the tags were */
    block_layer.pages -= pages;
    if (likely(pages <= MOST_GIVEN_AT_ONCE)) {
        TRACE(trace_free(TRACE_PAGE, page_address(page), pages * PAGE_SIZE));
        page_counts.used -= pages;
        buddy_give_lazily(page, pages);
    } else {
        give_many_pages(page, pages, irq);
    }
}

/* Takes the gap at `block` off its list, if there is one, and gives its length. */
static ALWAYS_INLINE size_t absorb_gap_from(const struct page *page, struct block *block)
{
    size_t length = gap_from(page, block);

    gap_remove(block, length);
    return length;
}

/* Adds the pages from `next` on to the layer, if they are few and free. */
static bool extend(struct page *next, size_t pages)
{
    return next->state == PAGE_FREE && pages <= FEW_PAGES && page_take_at(next, pages);
}

/* Allocates from `pages` new pages, starting `lead` blocks earlier, in the gap that ends there. */
static ALWAYS_INLINE void *use_new_pages(struct page *page, size_t pages, size_t lead, size_t count)
{
    struct block *start = page_address(page), *first = start - lead;
    size_t room = lead + pages * PAGE_BLOCK_COUNT;

    gap_remove(first, lead);
    room += absorb_gap_from(page + pages, first + room);
    gap_insert(first + count, room - count);
    adopt(page);
    adopt(page + pages - 1);
    mark(page - (lead != 0), block_index(first), count, true);
    block_layer.pages += pages;
    block_layer.frontier = page + pages - 1;
    count_taken(first, count);
    return first;
}

size_t block_gap_before_page(const struct page *page)
{
    return gap_before(page, page_address(page));
}

size_t block_gap_from_page(const struct page *page)
{
    return gap_from(page, page_address(page));
}

void *block_use_pages(struct page *page, size_t pages, size_t count)
{
    struct page *last = page + pages - 1;
    const size_t gap = block_gap_before_page(page);
    const size_t lead = pages_lacking(gap, count) >= pages ? gap : 0;
    void *allocation = use_new_pages(page, pages, lead, count);

    /* If it ends in the gap behind, the last of the new pages may lie in its middle. */
    if (count > lead + pages * PAGE_BLOCK_COUNT && last != page && last->state == PAGE_BLOCKS)
        last->state = PAGE_INNER;
    return allocation;
}

static struct page *take_pages(size_t count, irq_state_t irq)
{
    if (likely(count <= TOP_PAGES))
        return page_take(count, order_for(count));
    return run_search(&(os_page_request_t){.count = count}, OWNER_BLOCKS, irq);
}

/* No gap is long enough, but a page is. It would rather use up a stray one than break a chunk. */
static NOINLINE void *grow_by_one_page(size_t count)
{
    struct page *page = page_unpromised() != 0 ? buddy_take_one() : NULL;

    if (unlikely(!page))
        return NULL;
    page_count_taken(page, 1);

    /* A gap before the page is used too. It is too short to hold it all. */
    return use_new_pages(page, 1, gap_before(page, page_address(page)), count);
}

/*
 * Neither a gap nor a page is long enough. The last growth probably left a gap at the end of the
 * frontier page, and going on from there packs allocations end to end.
 */
static NOINLINE void *grow(size_t count, irq_state_t irq)
{
    struct page *page = block_layer.frontier;

    if (page && is_free(page, PAGE_BLOCK_COUNT - 1) && (++page)->state == PAGE_FREE) {
        size_t lead = ((struct block *)page_address(page))[-1].length;
        size_t pages = pages_lacking(lead, count);

        /* From one chunk only: a second would make this the slowest of all allocations. */
        if (pages <= MIN((size_t)1 << page->order, page_unpromised())) {
            page_count_taken(page, buddy_take_from(page, pages));
            return use_new_pages(page, pages, lead, count);
        }
    }

    size_t pages = pages_lacking(0, count);

    page = take_pages(pages, irq);
    if (!page)
        return NULL;

    size_t lead = gap_before(page, page_address(page));

    /* A gap before the new pages is used too, unless that would leave the last of them empty. */
    return use_new_pages(page, pages, pages_lacking(lead, count) == pages ? lead : 0, count);
}

void *block_take(size_t count, irq_state_t irq)
{
    uint32_t long_enough = count <= LONGEST_GAP ? block_layer.lengths >> count : 0;

    if (long_enough == 0)
        return count <= PAGE_BLOCK_COUNT ? grow_by_one_page(count) : grow(count, irq);

    size_t spare = lowest_bit(long_enough);
    struct block *first = container_of(block_layer.gaps[count + spare].next, struct block, link);

    gap_remove(first, count + spare);
    gap_insert(first + count, spare);
    mark(page_in_ram(first), block_index(first), count, true);
    count_taken(first, count);
    return first;
}

void *block_take_reclaiming(size_t count, irq_state_t irq)
{
    struct shortage shortage = {0};
    void *allocation = NULL;

    while (!allocation && mm_reclaim_for(&shortage, irq))
        allocation = block_take(count, irq);
    if (!allocation)
        allocation = block_search(count, irq);
    block_layer.failures += !allocation;
    return allocation;
}

/* Joins the blocks to the gaps on both sides. */
void block_give(struct page *page, void *allocation, size_t count, irq_state_t irq)
{
    struct block *first = allocation;
    size_t index = block_index(first);
    size_t before = gap_before(page, first);
    size_t after = absorb_gap_from(page_after(page, first, count), first + count);

    gap_remove(first - before, before);
    mark(page, index, count, false);
    TRACE(trace_free(TRACE_BLOCK, first, count * OS_BLOCK_SIZE));
    block_layer.used -= count;
    settle(page - (before > index), first - before, before + count + after, irq);
}

bool block_resize(struct page *page, void *allocation, size_t count, irq_state_t irq)
{
    struct block *first = allocation;
    size_t index = block_index(first);
    size_t old = block_length(page, index), pages = 0;
    size_t room = old + gap_from(page_after(page, first, old), first + old);

    if (count > room) {
        pages = pages_lacking(room, count);
        if (block_index(first + room) != 0 || !extend(page_after(page, first, room), pages))
            return false;
    }
    gap_remove(first + old, room - old);
    mark(page, index, old, false);

    /* The pages that were at the end may now be in the middle, and the other way round. */
    struct page *old_last = page_after(page, first, old - 1);
    struct page *room_last = page_after(page, first, room - 1);
    struct page *last = page_after(page, first, count - 1);

    if (last != page && last != old_last && last != room_last)
        adopt(last);
    if (old_last != page && old_last < last)
        old_last->state = PAGE_INNER;
    if (pages != 0) {
        room += pages * PAGE_BLOCK_COUNT;
        room += absorb_gap_from(last + 1, first + room);
        block_layer.pages += pages;
    }
    mark(page, index, count, true);
    TRACE(trace_free(TRACE_BLOCK, first, old * OS_BLOCK_SIZE));
    block_layer.used -= old;
    count_taken(first, count);
    settle(page_after(page, first, count), first + count, room - count, irq);
    return true;
}

/* Makes two allocations of one: its first `front` blocks, and the rest. */
static void split(struct page *page, struct block *first, size_t front)
{
    size_t count = block_length(page, block_index(first));
    struct page *last = page_after(page, first, count - 1);

    mark(page, block_index(first), count, false);
    for (size_t side = front - 1; side <= front; side++) {
        struct page *at_cut = page_after(page, first, side);

        if (at_cut != page && at_cut != last)
            adopt(at_cut);
    }
    mark(page, block_index(first), front, true);
    mark(page_after(page, first, front), block_index(first + front), count - front, true);
}

/* Takes enough to find the alignment in, and gives back both ends. */
void *block_take_aligned(size_t count, size_t alignment, irq_state_t irq)
{
    struct block *first = block_take(count + alignment / OS_BLOCK_SIZE - 1, irq);

    if (!first)
        return NULL;

    size_t front = (0 - (uintptr_t)(first + 1)) % alignment / OS_BLOCK_SIZE;

    if (front != 0) {
        lock_breathe(&mm_lock, irq);
        split(page_in_ram(first), first, front);
        lock_breathe(&mm_lock, irq);
        block_give(page_in_ram(first), first, front, irq);
    }
    lock_breathe(&mm_lock, irq);
    block_resize(page_in_ram(first + front), first + front, count, irq);
    lock_breathe(&mm_lock, irq);
    return first + front;
}

void *os_block_alloc(size_t size)
{
    if (size == 0)
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);
    void *allocation = block_take(blocks_for(size), irq);

    if (unlikely(!allocation))
        allocation = block_take_reclaiming(blocks_for(size), irq);
    lock_release(&mm_lock, irq);
    if (CONFIG_DEBUG && allocation)
        debug_fill(allocation, FILL_NEW, size);
    return allocation;
}

/* Without the lock. The tag meanwhile makes a second free of the same blocks fail. */
static void poison(struct page *page, void *allocation, irq_state_t irq)
{
    size_t size = block_length(page, block_index(allocation)) * OS_BLOCK_SIZE;

    block_flip_tag(page, allocation, TAG_MALLOC);
    lock_release(&mm_lock, irq);
    debug_fill(allocation, FILL_FREED, size);
    (void)lock_acquire(&mm_lock);
    block_flip_tag(page, allocation, TAG_MALLOC);
}

int os_block_free(void *allocation)
{
    struct page *page = page_of(allocation);
    irq_state_t irq = lock_acquire(&mm_lock);

    if (unlikely(!block_is_plain(page, allocation))) {
        lock_release(&mm_lock, irq);
        return allocation ? mm_refuse(allocation) : OS_OK;
    }
    if (CONFIG_DEBUG)
        poison(page, allocation, irq);
    block_give(page, allocation, block_length(page, block_index(allocation)), irq);
    /* The pages that were given at once lie in at most two chunks, which are merged now. */
    for (int i = 0; i < 2 && buddy_unmerged != 0; i++) {
        lock_breathe(&mm_lock, irq);
        buddy_merge_next(irq);
    }
    lock_release(&mm_lock, irq);
    return OS_OK;
}
