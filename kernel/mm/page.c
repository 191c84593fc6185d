/* Runs of pages as their users see them: allocated, shared, pinned and freed. */
#include "kernel/mm/page.h"

#include "kernel/mm/reclaim.h"
#include "lib/string.h"

struct lock mm_lock = LOCK("memory", LOCK_MM);
struct page_counts page_counts;

size_t os_page_size(void)
{
    return PAGE_SIZE;
}

struct page *run_find(const os_page_request_t *request, unsigned owner, irq_state_t irq)
{
    /* A chunk is aligned to its size, so an alignment only asks for a larger one to cut from. */
    size_t chunk_pages = MAX(request->count, request->alignment >> PAGE_SHIFT);

    if (unlikely(chunk_pages > TOP_PAGES || request->limit != 0))
        return run_search(request, owner, irq);

    const size_t promised = owner_has_promise(owner) ? request->count : 0;

    page_unpromise(promised);

    struct page *run = page_take(request->count, order_for(chunk_pages));

    if (run)
        run_start(run, request->count, owner);
    else
        page_promise(promised);
    return run;
}

inline void *run_hand_out(struct page *run, unsigned flags, irq_state_t irq)
{
    if (unlikely(!run)) {
        page_counts.failures++;
        lock_release(&mm_lock, irq);
        return NULL;
    }
    run->references = 1;
    lock_release(&mm_lock, irq);

    void *address = page_address(run);

    return flags & OS_PAGE_ZERO ? memset(address, 0, run->count * PAGE_SIZE) : address;
}

void *page_alloc(const os_page_request_t *request, unsigned owner)
{
    if (!page_request_is_valid(request))
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);
    struct shortage shortage = {0};
    struct page *run;

    while (!(run = run_find(request, owner, irq)) && mm_reclaim_for(&shortage, irq))
        continue;
    if (!run && run_may_lie_across_chunks(request))
        run = run_search(request, owner, irq);
    return run_hand_out(run, request->flags, irq);
}

/* The quick path: one page has no order to work out, and nothing to validate. */
static void *alloc_single_page(unsigned flags)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    struct page *page = page_take(1, 0);

    if (unlikely(!page)) {
        lock_release(&mm_lock, irq);
        return os_page_alloc_request(&(os_page_request_t){.count = 1, .flags = flags});
    }
    run_start(page, 1, OWNER_APPLICATION);
    return run_hand_out(page, flags, irq);
}

void *os_page_alloc(size_t count, unsigned flags)
{
    if (count == 1 && flags <= OS_PAGE_ZERO)
        return alloc_single_page(flags);
    return os_page_alloc_request(&(os_page_request_t){.count = count, .flags = flags});
}

void *os_page_alloc_order(unsigned order, unsigned flags)
{
    if (order >= sizeof(size_t) * 8 - PAGE_SHIFT)
        return NULL;
    return os_page_alloc_request(&(os_page_request_t){
        .count = (size_t)1 << order, .alignment = PAGE_SIZE << order, .flags = flags});
}

void *os_page_alloc_request(const os_page_request_t *request)
{
    return page_alloc(request, OWNER_APPLICATION);
}

static int drop_reference(struct page *run, irq_state_t irq)
{
    if (run->references == 1 && run->pinned)
        return OS_EBUSY;
    if (--run->references == 0)
        run_free(run, irq);
    return OS_OK;
}

int page_free(void *address, unsigned owner)
{
    if (!address)
        return OS_OK;

    struct page *run = page_of(address);
    irq_state_t irq = lock_acquire(&mm_lock);
    int result = run_refusal(run, address, owner);

    if (result == OS_OK)
        result = drop_reference(run, irq);
    lock_release(&mm_lock, irq);
    return result == OS_EINVAL ? mm_refuse(address) : result;
}

int os_page_free(void *run)
{
    return page_free(run, OWNER_APPLICATION);
}

int os_page_share(void *run)
{
    struct page *page = page_of(run);
    irq_state_t irq = lock_acquire(&mm_lock);
    int result = run_refusal(page, run, OWNER_APPLICATION);

    if (result == OS_OK && page->references == UINT16_MAX)
        result = OS_EOVERFLOW;
    if (result == OS_OK)
        page->references++;
    lock_release(&mm_lock, irq);
    return result;
}

static int set_pinned(void *run, bool pinned)
{
    struct page *page = page_of(run);
    irq_state_t irq = lock_acquire(&mm_lock);
    int result = run_refusal(page, run, OWNER_APPLICATION);

    if (result == OS_OK)
        page->pinned = pinned;
    lock_release(&mm_lock, irq);
    return result;
}

int os_page_pin(void *run)
{
    return set_pinned(run, true);
}

int os_page_unpin(void *run)
{
    return set_pinned(run, false);
}
