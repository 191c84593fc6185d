/*
 * Getting cached memory back. A request that finds no room tries again after each step:
 *
 *     while (!(run = try_to_take()) && mm_reclaim(irq))
 *         continue;
 *
 * A layer signs up when it first caches something, so one that is never used is not linked in.
 * The caller of everything here holds mm_lock.
 */
#ifndef KERNEL_MM_RECLAIM_H
#define KERNEL_MM_RECLAIM_H

#include "kernel/lock.h"

#include <stdbool.h>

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

#endif
