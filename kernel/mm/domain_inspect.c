/* What domains tell about themselves, and their invariants as code. Nothing here changes them. */
#include "kernel/mm/domain_list.h"
#include "lib/list.h"
#include "lib/string.h"

static size_t pages_to_be_had(const os_domain_t *domain)
{
    const size_t guaranteed = MIN(domain->used, domain->guarantee);
    const size_t extra_left = domain->extra - (domain->used - guaranteed);

    return domain->guarantee - guaranteed + MIN(extra_left, page_unpromised());
}

static void describe(const os_domain_t *domain, os_domain_stats_t *stats)
{
    *stats = (os_domain_stats_t){
        .id = domain->id,
        .guarantee = domain->guarantee,
        .extra = domain->extra,
        .used = domain->used,
        .free = pages_to_be_had(domain),
        .peak = domain->peak,
        .pinned = domain->pinned,
        .failures = domain->failures,
        .users = domain->users,
    };
    memcpy(stats->name, domain->name, sizeof stats->name);
    for (unsigned order = 0; order <= TOP_ORDER; order++)
        if (buddy_free_chunks(order) != 0)
            stats->largest_free = MIN((size_t)1 << order, stats->free);
}

int os_domain_stats(const os_domain_t *domain, os_domain_stats_t *stats)
{
    const irq_state_t irq = lock_acquire(&mm_lock);
    const bool valid = stats && domain_is_live(domain);

    if (valid)
        describe(domain, stats);
    lock_release(&mm_lock, irq);
    return valid ? OS_OK : OS_EINVAL;
}

int os_domain_next(unsigned after, os_domain_stats_t *stats)
{
    if (!stats)
        return OS_EINVAL;

    const irq_state_t irq = lock_acquire(&mm_lock);
    const os_domain_t *domain = domain_list_after(after, irq);

    if (domain)
        describe(domain, stats);
    lock_release(&mm_lock, irq);
    return domain ? OS_OK : OS_ENOENT;
}

struct holdings {
    size_t pages, pinned;
};

/* Counts the runs of the owners `first` to `last` that start in a stretch of the map. */
static void count_runs(size_t at, size_t end, unsigned first, unsigned last, struct holdings *found)
{
    end = MIN(end, page_map.bytes / sizeof(struct page));
    for (; at < end; at += page_extent(&page_map.descriptors[at])) {
        const struct page *run = &page_map.descriptors[at];

        if (run->state == PAGE_USED && run->owner >= first && run->owner <= last) {
            found->pages += run->count;
            found->pinned += run->pinned ? run->count : 0;
        }
    }
}

static const char *check_domain(const os_domain_t *domain)
{
    struct holdings found = {0};

    if (domain->used > domain->guarantee && domain->used - domain->guarantee > domain->extra)
        return "a domain has more pages than it is allowed";
    if (domain->calls != 0)
        return NULL;
    for (size_t area = 0; area < sizeof domain->areas * 8; area++)
        if (domain->areas[area / 32] >> area % 32 & 1)
            count_runs(area << domain->area_shift, (area + 1) << domain->area_shift, domain->id,
                       domain->id, &found);
    if (found.pages != domain->used || found.pinned != domain->pinned)
        return "the counters of a domain do not match the map";
    return NULL;
}

static const char *check_domains(void)
{
    struct holdings owned = {0};
    size_t used = 0, contracted = 0, calls = 0;
    unsigned last_id = 0;

    list_for_each (link, &all_domains) {
        const os_domain_t *domain = container_of(link, os_domain_t, all);

        if (domain->self != domain || domain->id <= last_id)
            return "a domain was overwritten";

        const char *broken = check_domain(domain);

        if (broken)
            return broken;
        last_id = domain->id;
        used += domain->used;
        contracted += MAX(domain->used, domain->guarantee);
        calls += domain->calls;
    }
    count_runs(0, SIZE_MAX, OWNER_FIRST_DOMAIN, UINT16_MAX, &owned);

    /* A call that was interrupted may have paid for pages that it has yet to take. */
    if (calls == 0 && owned.pages != used)
        return "a run of pages belongs to a domain that does not exist";
    if (page_counts.total - page_counts.reserved - page_counts.allowed != contracted - owned.pages)
        return "the pages kept back do not match the guarantees";
    return NULL;
}

const char *os_domain_check(void)
{
    const char *broken = os_page_check(); /* the walks rely on the map */

    if (broken)
        return broken;

    const irq_state_t irq = lock_acquire(&mm_lock);

    broken = check_domains();
    lock_release(&mm_lock, irq);
    return broken;
}
