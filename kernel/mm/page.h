/* The page layer, as the layers above it in the kernel see it. */
#ifndef KERNEL_MM_PAGE_H
#define KERNEL_MM_PAGE_H

#include "kernel/lock.h"
#include "kernel/mm/buddy.h"
#include "kernel/trace.h"
#include "lib/bits.h"

/* One lock guards all layers, so that a request that falls through them takes it once. */
extern struct lock mm_lock;

enum {
    OWNER_APPLICATION, /* os_page_alloc() */
    OWNER_BLOCKS,
    OWNER_MALLOC,
    OWNER_MALLOC_HEAP,
    OWNER_FIRST_DOMAIN = 100, /* to UINT16_MAX; their pages are promised before they are taken */
};

/* In pages. */
struct page_counts {
    size_t used, peak;
    size_t allowed; /* how far `used` may rise: all that is neither reserved nor promised */
    size_t total, reserved;
    size_t failures;
};

extern struct page_counts page_counts;

/* As os_page_alloc_request() and os_page_free(), for any owner. */
void *page_alloc(const os_page_request_t *request, unsigned owner);
int page_free(void *address, unsigned owner);

static inline bool page_request_is_valid(const os_page_request_t *request)
{
    return request && request->count != 0 && (request->flags & ~(unsigned)OS_PAGE_ZERO) == 0 &&
           (request->alignment == 0 || is_power_of_two(request->alignment));
}

/* Tells the fault handler why this address cannot be freed, and gives OS_EINVAL. Needs no lock. */
__attribute__((cold)) int mm_refuse(const void *address);

/*
 * The caller of everything below holds mm_lock. A function that takes `irq` lets interrupts in
 * between the steps of a long job.
 */

static inline size_t page_unpromised(void)
{
    return page_counts.allowed - page_counts.used;
}

/* Keeps free pages from every request, until their holder calls page_unpromise() to use them. */
static inline bool page_promise(size_t count)
{
    if (count > page_unpromised())
        return false;
    page_counts.allowed -= count;
    return true;
}

static inline void page_unpromise(size_t count)
{
    page_counts.allowed += count;
}

/* The pages of such an owner come out of what is promised, and go back to it. */
static inline bool owner_has_promise(unsigned owner)
{
    return owner >= OWNER_FIRST_DOMAIN;
}

static inline void page_count_taken(const struct page *first, size_t count)
{
    TRACE(trace_alloc(TRACE_PAGE, page_address(first), count * PAGE_SIZE));
    page_counts.used += count;
    if (page_counts.used > page_counts.peak)
        page_counts.peak = page_counts.used;
}

/* The order of the smallest chunk that holds `count` pages, 1 to TOP_PAGES. */
static inline unsigned order_for(size_t count)
{
    return count <= 2 ? (unsigned)count - 1 : highest_bit((uint16_t)(count - 1)) + 1;
}

/* Records that pages just taken are a run. It has no references yet, so nobody can free it. */
static inline void run_start(struct page *run, size_t count, unsigned owner)
{
    run->owner = (uint16_t)owner;
    run->references = 0;
    run->pinned = false;
    run->count = (uint32_t)count;
    run->state = PAGE_USED;
}

/* Starts a run as a valid request asks, or gives NULL. */
struct page *run_find(const os_page_request_t *request, unsigned owner, irq_state_t irq);

/* Ends an allocation: counts a failure, or gives the run its reference. Releases the lock. */
void *run_hand_out(struct page *run, unsigned flags, irq_state_t irq);

/* OS_OK if `address`, whose descriptor is `run`, starts a run of this owner. */
static ALWAYS_INLINE int run_refusal(const struct page *run, const void *address, unsigned owner)
{
    if (!run || (uintptr_t)address % PAGE_SIZE != 0 || run->state != PAGE_USED ||
        run->references == 0)
        return OS_EINVAL;
    return run->owner == owner ? OS_OK : OS_EPERM;
}

/* Finds the lowest free pages that suit, whatever chunks they are in, and starts a run on them. */
struct page *run_search(const os_page_request_t *request, unsigned owner, irq_state_t irq);

/* Whether a search could still serve a request for which run_find() has found no chunk. */
static inline bool run_may_lie_across_chunks(const os_page_request_t *request)
{
    const size_t chunk_pages = MAX(request->count, request->alignment >> PAGE_SHIFT);

    return chunk_pages > 1 && chunk_pages <= TOP_PAGES && request->limit == 0;
}

/* Starts a run on pages that were seen free. False if someone has taken one of them since. */
bool run_occupy(struct page *room, size_t count, unsigned owner, irq_state_t irq);

/* Lengthens a run in place to `count` pages, or leaves it as it was. */
bool run_grow(struct page *run, size_t count, irq_state_t irq);

/* Frees all but the first `count` pages of a run; with 0, the run itself. */
void run_shrink(struct page *run, size_t count, irq_state_t irq);

/* Takes 1 to TOP_PAGES pages from a chunk of at least this order, or gives NULL. */
static inline struct page *page_take(size_t count, unsigned order)
{
    struct page *first = count <= page_unpromised() ? buddy_take(count, order) : NULL;

    if (likely(first))
        page_count_taken(first, count);
    return first;
}

/* Takes these very pages, if they are free; the one before them is not. Meant for a few. */
bool page_take_at(struct page *first, size_t count);

/* Frees up to TOP_PAGES pages, which are PAGE_INNER. */
static inline void page_give(struct page *first, size_t count)
{
    TRACE(trace_free(TRACE_PAGE, page_address(first), count * PAGE_SIZE));
    page_counts.used -= count;
    buddy_give(first, count);
}

/* Frees a whole run that is not a domain's. */
static inline void run_free(struct page *run, irq_state_t irq)
{
    if (likely(run->count <= TOP_PAGES)) {
        run->state = PAGE_INNER;
        page_give(run, run->count);
    } else {
        run_shrink(run, 0, irq);
    }
}

#endif
