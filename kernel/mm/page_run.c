/*
 * Runs that are not cut from one chunk: those that grow or shrink in place, are longer than the
 * largest chunk, or must lie in a certain place. The work is done a chunk at a time, and the map is
 * in order after each, so interrupts can come in between.
 */
#include "kernel/mm/boot.h"
#include "kernel/mm/page.h"
#include "kernel/mm/reclaim.h"

static bool may_take(size_t count, unsigned owner)
{
    return owner_has_promise(owner) || count <= page_unpromised();
}

static size_t take_from(struct page *chunk, size_t count, unsigned owner)
{
    size_t taken = buddy_take_from(chunk, count);

    if (owner_has_promise(owner))
        page_unpromise(taken);
    page_count_taken(chunk, taken);
    return taken;
}

static void give(struct page *first, size_t count, unsigned owner)
{
    page_give(first, count);
    if (owner_has_promise(owner))
        page_promise(count);
}

bool page_take_at(struct page *first, size_t count)
{
    if (count > page_unpromised())
        return false;
    for (size_t found = 0; found < count; found += page_extent(first + found))
        if (first[found].state != PAGE_FREE)
            return false;
    for (size_t taken = 0; taken < count;)
        taken += take_from(first + taken, count - taken, OWNER_BLOCKS);
    return true;
}

void run_shrink(struct page *run, size_t count, irq_state_t irq)
{
    while (unlikely(run->count - count > TOP_PAGES)) {
        size_t last_chunk = (page_frame(run) + run->count - 1) % TOP_PAGES + 1;

        run->count -= (uint32_t)last_chunk;
        give(run + run->count, last_chunk, run->owner);
        lock_breathe(&mm_lock, irq);
    }

    size_t surplus = run->count - count;

    run->count = (uint32_t)count;
    if (count == 0)
        run->state = PAGE_INNER;
    if (surplus != 0)
        give(run + count, surplus, run->owner);
}

bool run_grow(struct page *run, size_t count, irq_state_t irq)
{
    size_t before = run->count;

    while (run->count < count) {
        struct page *next = run + run->count;

        if (next->state != PAGE_FREE || !may_take(count - run->count, run->owner)) {
            run_shrink(run, before, irq);
            return false;
        }
        run->count += (uint32_t)take_from(next, count - run->count, run->owner);
        lock_breathe(&mm_lock, irq);
    }
    return true;
}

/* The lowest place from `page` on where the request would fit. Nothing is taken yet. */
static struct page *find_room(struct page *page, const os_page_request_t *request, irq_state_t irq)
{
    uintptr_t misaligned = request->alignment ? request->alignment - 1 : 0;
    struct page *start = NULL;

    while (page->state != PAGE_GUARD) {
        if (page->state != PAGE_FREE)
            start = NULL;
        else if (!start && ((uintptr_t)page_address(page) & misaligned) == 0)
            start = page;
        page += page_extent(page);
        lock_breathe(&mm_lock, irq);
        if (start && (size_t)(page - start) >= request->count)
            return start;
    }
    return NULL;
}

bool run_occupy(struct page *room, size_t count, unsigned owner, irq_state_t irq)
{
    if (room->state != PAGE_FREE || !may_take(count, owner))
        return false;
    run_start(room, take_from(room, count, owner), owner);
    lock_breathe(&mm_lock, irq);
    if (run_grow(room, count, irq))
        return true;
    lock_breathe(&mm_lock, irq);
    run_shrink(room, 0, irq);
    return false;
}

static bool is_below_limit(const struct page *room, const os_page_request_t *request)
{
    uint64_t end = virt_to_phys(page_address(room)) + (uint64_t)request->count * PAGE_SIZE;

    return request->limit == 0 || end <= request->limit;
}

static ALWAYS_INLINE struct page *search(const os_page_request_t *request, unsigned owner,
                                         irq_state_t irq)
{
    for_each_bank (bank) {
        for (struct page *room = bank->pages; may_take(request->count, owner); room++) {
            room = find_room(room, request, irq);
            if (!room || !is_below_limit(room, request))
                break;
            if (run_occupy(room, request->count, owner, irq))
                return room;
        }
    }
    return NULL;
}

struct page *run_search(const os_page_request_t *request, unsigned owner, irq_state_t irq)
{
    if (CONFIG_CPUS == 1)
        return search(request, owner, irq);

    const size_t steps = reclaim_steps;
    struct page *run = search(request, owner, irq);

    /* Another CPU may have reclaimed memory behind the search, and left the caller none to try. */
    if (!run && reclaim_steps != steps)
        run = search(request, owner, irq);
    return run;
}
