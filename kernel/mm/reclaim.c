/* Asks the layers that cache memory to give some back. */
#include "kernel/mm/reclaim.h"

#include "kernel/mm/block.h"

struct reclaimer *reclaimers;
size_t reclaim_steps;

/* A step frees or merges blocks or pages. The rest is for bins, quarantine and empty caches. */
size_t reclaim_most_steps(void)
{
    return 2 * (block_layer.used + page_counts.used + buddy_unmerged) + (size_t)512 * CONFIG_CPUS;
}

static bool step(irq_state_t irq)
{
    for (struct reclaimer *reclaimer = reclaimers; reclaimer; reclaimer = reclaimer->next)
        if (reclaimer->step(irq))
            return true;
    return false;
}

bool mm_reclaim(irq_state_t irq)
{
    const size_t used = page_counts.used, steps = reclaim_steps;

    lock_breathe(&mm_lock, irq);
    /* Whoever came in just now may have reclaimed it all, which is as good a reason to retry. */
    if (!step(irq))
        return page_counts.used < used || reclaim_steps != steps;
    if (CONFIG_CPUS > 1)
        reclaim_steps++;
    lock_breathe(&mm_lock, irq);
    return true;
}
