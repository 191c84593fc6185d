/* Asks the layers that cache memory to give some back. */
#include "kernel/mm/reclaim.h"

#include "kernel/mm/page.h"

struct reclaimer *reclaimers;

static bool step(irq_state_t irq)
{
    for (struct reclaimer *reclaimer = reclaimers; reclaimer; reclaimer = reclaimer->next)
        if (reclaimer->step(irq))
            return true;
    return false;
}

bool mm_reclaim(irq_state_t irq)
{
    size_t used = page_counts.used;

    lock_breathe(&mm_lock, irq);
    /* Whoever came in just now may have reclaimed it all, which is as good a reason to retry. */
    if (!step(irq))
        return page_counts.used < used;
    lock_breathe(&mm_lock, irq);
    return true;
}
