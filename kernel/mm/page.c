/* Runs of pages as their users see them: allocated, shared, pinned and freed. */
#include "kernel/mm/page.h"

#include "lib/string.h"

struct lock mm_lock = {.name = "memory"};
struct page_counts page_counts;

size_t os_page_size(void)
{
    return PAGE_SIZE;
}

static bool is_valid(const os_page_request_t *request)
{
    return request && request->count != 0 && (request->flags & ~(unsigned)OS_PAGE_ZERO) == 0 &&
           (request->alignment == 0 || is_power_of_two(request->alignment));
}

static struct page *find_run(const os_page_request_t *request, unsigned owner, irq_state_t irq)
{
    /* A chunk is aligned to its size, so an alignment only asks for a larger one to cut from. */
    size_t chunk_pages = MAX(request->count, request->alignment >> PAGE_SHIFT);

    if (unlikely(chunk_pages > TOP_PAGES || request->limit != 0))
        return run_search(request, owner, irq);

    struct page *run = page_take(request->count, order_for(chunk_pages));

    if (run)
        run_start(run, request->count, owner);
    return run;
}

/* The end of every allocation. Releases the lock. */
static ALWAYS_INLINE void *hand_out(struct page *run, unsigned flags, irq_state_t irq)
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
    if (!is_valid(request))
        return NULL;

    irq_state_t irq = lock_acquire(&mm_lock);

    return hand_out(find_run(request, owner, irq), request->flags, irq);
}

/* The quick path: one page has no order to work out, and nothing to validate. */
static void *alloc_single_page(unsigned flags)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    struct page *page = page_take(1, 0);

    if (page)
        run_start(page, 1, OWNER_APPLICATION);
    return hand_out(page, flags, irq);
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

/* OS_OK if `address`, whose descriptor is `run`, starts a run of this owner. */
static ALWAYS_INLINE int check_run(const struct page *run, const void *address, unsigned owner)
{
    if (!run || (uintptr_t)address % PAGE_SIZE != 0 || run->state != PAGE_USED ||
        run->references == 0)
        return OS_EINVAL;
    return run->owner == owner ? OS_OK : OS_EPERM;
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
    int result = check_run(run, address, owner);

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
    int result = check_run(page, run, OWNER_APPLICATION);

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
    int result = check_run(page, run, OWNER_APPLICATION);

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
