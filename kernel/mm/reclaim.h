/*
 * Getting cached memory back. A request that finds no room tries again after each step:
 *
 *     while (!(run = try_to_take()) && mm_reclaim_for(&shortage, irq))
 *         continue;
 *
 * A layer signs up when it first caches something, so one that is never used is not linked in.
 * The caller of everything here holds mm_lock.
 */
#ifndef KERNEL_MM_RECLAIM_H
#define KERNEL_MM_RECLAIM_H

#include "kernel/lock.h"

#include <stdbool.h>
#include <stddef.h>

struct reclaimer {
    /*
     * Gives back one piece, in bounded time. False if there is none, and then it has not let go of
     * the lock. It does not allocate.
     */
    bool (*step)(irq_state_t irq);
    struct reclaimer *next;
    bool added;
};

extern struct reclaimer *reclaimers;

/* Adding one again does nothing. */
static inline void reclaimer_add(struct reclaimer *reclaimer)
{
    if (likely(reclaimer->added))
        return;
    reclaimer->added = true;
    reclaimer->next = reclaimers;
    reclaimers = reclaimer;
}

/* Takes one step, with interrupts let in before and after. False if nothing is cached. */
__attribute__((cold)) bool mm_reclaim(irq_state_t irq);

/* One request's; it starts as zero. */
struct shortage {
    size_t steps, most_steps;
};

/* How many steps anybody has taken. Counted only with several CPUs. */
extern size_t reclaim_steps;

/* More steps than it can take to give back all that is cached now. */
size_t reclaim_most_steps(void);

/* As mm_reclaim(), but it ends even if another CPU caches memory as fast as this gives it back. */
static ALWAYS_INLINE bool mm_reclaim_for(struct shortage *shortage, irq_state_t irq)
{
    if (CONFIG_CPUS > 1) {
        if (shortage->steps == 0)
            shortage->most_steps = reclaim_most_steps();
        if (shortage->steps++ == shortage->most_steps)
            return false;
    }
    return mm_reclaim(irq);
}

#endif
