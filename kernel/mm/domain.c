/*
 * Domains. The page layer keeps promised pages from all other requests, and a domain is promised
 * the larger of its guarantee and what it uses. So a request first has the promise raised, if it
 * must be, and then takes pages that are already paid for.
 *
 * A descriptor has no room to link a domain's runs. To find them again, the domain divides the page
 * map into 256 areas and notes those in which a run of its has started.
 */
#include "kernel/mm/domain.h"

#include <os/block.h>

#include "kernel/mm/domain_list.h"
#include "kernel/mm/reclaim.h"
#include "kernel/trace.h"

enum { AREAS = sizeof(((os_domain_t *)0)->areas) * 8 };

static int unlock(irq_state_t irq, int result)
{
    lock_release(&mm_lock, irq);
    return result;
}

static size_t descriptor_count(void)
{
    return page_map.bytes / sizeof(struct page);
}

static void prepare(os_domain_t *domain, const char *name, size_t guarantee, size_t extra)
{
    *domain = (os_domain_t){.guarantee = guarantee, .extra = extra};
    for (size_t i = 0; i < sizeof domain->name - 1 && name[i]; i++)
        domain->name[i] = name[i];
    while (descriptor_count() >> domain->area_shift >= AREAS)
        domain->area_shift++;
}

/* After a warm reset, RAM can hold what only looks like a domain. */
static bool is_in_use(const os_domain_t *domain)
{
    const irq_state_t irq = lock_acquire(&mm_lock);

    return unlock(irq, domain->self == domain && domain_list_after(domain->id - 1U, irq) == domain);
}

static int launch(os_domain_t *domain)
{
    const irq_state_t irq = lock_acquire(&mm_lock);
    struct shortage shortage = {0};

    while (domain->guarantee > page_unpromised() && mm_reclaim_for(&shortage, irq))
        continue;

    /* It is listed before it is promised anything, since finding an id may let the checker in. */
    if (!domain_list_add(domain, irq))
        return unlock(irq, OS_EOVERFLOW);
    if (!page_promise(domain->guarantee)) {
        domain_list_remove(domain);
        return unlock(irq, OS_ENOMEM);
    }
    domain->self = domain;
    return unlock(irq, OS_OK);
}

static int start(os_domain_t *domain, const char *name, size_t guarantee, size_t extra)
{
    prepare(domain, name ? name : "domain", guarantee, extra);
    return launch(domain);
}

int os_domain_init(os_domain_t *domain, const char *name, size_t guarantee, size_t extra)
{
    if (!domain)
        return OS_EINVAL;
    return is_in_use(domain) ? OS_EBUSY : start(domain, name, guarantee, extra);
}

int os_domain_create(os_domain_t **domain, const char *name, size_t guarantee, size_t extra)
{
    if (!domain)
        return OS_EINVAL;

    os_domain_t *created = os_block_alloc(sizeof(*created));
    const int result = created ? start(created, name, guarantee, extra) : OS_ENOMEM;

    if (result != OS_OK) {
        os_block_free(created);
        return result;
    }
    created->allocated = true;
    *domain = created;
    return OS_OK;
}

static size_t extra_at(const os_domain_t *domain, size_t used)
{
    return used > domain->guarantee ? used - domain->guarantee : 0;
}

static bool is_allowed(const os_domain_t *domain, size_t count)
{
    return count <= page_counts.total && extra_at(domain, domain->used + count) <= domain->extra;
}

static bool charge(os_domain_t *domain, size_t count)
{
    if (!page_promise(extra_at(domain, domain->used + count) - extra_at(domain, domain->used)))
        return false;
    domain->used += count;
    return true;
}

static void refund(os_domain_t *domain, size_t count)
{
    page_unpromise(extra_at(domain, domain->used) - extra_at(domain, domain->used - count));
    domain->used -= count;
}

static void note_run(os_domain_t *domain, const struct page *run)
{
    const size_t area = (size_t)(run - page_map.descriptors) >> domain->area_shift;

    TRACE(trace_alloc(TRACE_DOMAIN, page_address(run), run->count * PAGE_SIZE));
    domain->areas[area / 32] |= 1U << area % 32;
    domain->peak = MAX(domain->peak, domain->used);
}

static struct page *take_run(os_domain_t *domain, const os_page_request_t *request, irq_state_t irq)
{
    if (!charge(domain, request->count))
        return NULL;

    struct page *run = run_find(request, domain->id, irq);

    if (run)
        note_run(domain, run);
    else
        refund(domain, request->count);
    return run;
}

static struct page *search_for_run(os_domain_t *domain, os_page_request_t request, irq_state_t irq)
{
    request.limit = UINT64_MAX; /* any limit makes it a search */
    return take_run(domain, &request, irq);
}

void *os_domain_alloc_request(os_domain_t *domain, const os_page_request_t *request)
{
    const irq_state_t irq = lock_acquire(&mm_lock);

    if (!domain_is_live(domain) || !page_request_is_valid(request)) {
        lock_release(&mm_lock, irq);
        return NULL;
    }

    struct shortage shortage = {0};
    struct page *run = NULL;

    domain->calls++;
    while (is_allowed(domain, request->count) && !(run = take_run(domain, request, irq)) &&
           mm_reclaim_for(&shortage, irq))
        continue;
    if (!run && run_may_lie_across_chunks(request) && is_allowed(domain, request->count))
        run = search_for_run(domain, *request, irq);
    domain->calls--;
    domain->failures += !run;
    return run_hand_out(run, request->flags, irq);
}

void *os_domain_alloc(os_domain_t *domain, size_t count, unsigned flags)
{
    return os_domain_alloc_request(domain, &(os_page_request_t){.count = count, .flags = flags});
}

static void give_run(os_domain_t *domain, struct page *run, irq_state_t irq)
{
    const size_t count = run->count;

    TRACE(trace_free(TRACE_DOMAIN, page_address(run), count * PAGE_SIZE));
    run->references = 0;
    domain->calls++;
    run_shrink(run, 0, irq);
    domain->calls--;
    refund(domain, count);
}

int os_domain_free(os_domain_t *domain, void *run)
{
    struct page *page = page_of(run);
    const irq_state_t irq = lock_acquire(&mm_lock);

    if (!domain_is_live(domain))
        return unlock(irq, OS_EINVAL);
    if (!run)
        return unlock(irq, OS_OK);

    const int refusal = run_refusal(page, run, domain->id);

    if (refusal || page->pinned) {
        lock_release(&mm_lock, irq);
        return refusal == OS_EINVAL ? mm_refuse(run) : refusal ? refusal : OS_EBUSY;
    }
    give_run(domain, page, irq);
    return unlock(irq, OS_OK);
}

static int set_pinned(os_domain_t *domain, void *run, bool pinned)
{
    struct page *page = page_of(run);
    const irq_state_t irq = lock_acquire(&mm_lock);
    const int refusal = domain_is_live(domain) ? run_refusal(page, run, domain->id) : OS_EINVAL;

    if (!refusal && page->pinned != pinned) {
        page->pinned = pinned;
        domain->pinned = pinned ? domain->pinned + page->count : domain->pinned - page->count;
    }
    return unlock(irq, refusal);
}

int os_domain_pin(os_domain_t *domain, void *run)
{
    return set_pinned(domain, run, true);
}

int os_domain_unpin(os_domain_t *domain, void *run)
{
    return set_pinned(domain, run, false);
}

int domain_enter(os_domain_t *domain)
{
    const irq_state_t irq = lock_acquire(&mm_lock);

    if (!domain_is_live(domain))
        return unlock(irq, OS_EINVAL);
    domain->users++;
    return unlock(irq, OS_OK);
}

void domain_leave(os_domain_t *domain)
{
    const irq_state_t irq = lock_acquire(&mm_lock);

    domain->users--;
    lock_release(&mm_lock, irq);
}

/* Other runs may change between the steps. Ours cannot, so no step leads past one. */
static void empty_area(os_domain_t *domain, size_t area, irq_state_t irq)
{
    const size_t end = MIN((area + 1) << domain->area_shift, descriptor_count());

    for (size_t at = area << domain->area_shift; at < end && domain->used != 0;) {
        struct page *page = &page_map.descriptors[at];

        at += page_extent(page);
        if (page->state == PAGE_USED && page->owner == domain->id)
            give_run(domain, page, irq);
        lock_breathe(&mm_lock, irq);
    }
}

int os_domain_destroy(os_domain_t *domain)
{
    const irq_state_t irq = lock_acquire(&mm_lock);

    if (!domain_is_live(domain))
        return unlock(irq, OS_EINVAL);
    if (domain->pinned || domain->users || domain->calls)
        return unlock(irq, OS_EBUSY);
    domain->ending = true;
    for (size_t word = 0; word < ARRAY_SIZE(domain->areas); word++)
        for (uint32_t areas = domain->areas[word]; areas; areas &= areas - 1)
            empty_area(domain, word * 32 + lowest_bit(areas), irq);
    page_unpromise(domain->guarantee);
    domain_list_remove(domain);
    domain->self = NULL;

    void *allocation = domain->allocated ? domain : NULL;

    lock_release(&mm_lock, irq);
    return os_block_free(allocation);
}
