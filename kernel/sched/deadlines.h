/*
 * Time-outs in order of deadline, with every step in constant time: a radix heap.
 *
 * `base` is a time that has passed. A time-out sits, unsorted, in the bucket numbered after the
 * highest bit in which its deadline differs from `base`, so all of one bucket come before all of
 * the next. When the first in the lowest bucket is due, `base` moves up to it and that bucket's
 * time-outs drop to lower ones, one a step. Each drops at most 63 times, and usually a few.
 */
#ifndef KERNEL_SCHED_DEADLINES_H
#define KERNEL_SCHED_DEADLINES_H

#include <os/time.h>

#include "lib/bits.h"
#include "lib/list.h"

enum {
    BUCKET_DUE = 0,       /* deadlines at or before `base` */
    BUCKET_DROPPING = 64, /* on their way to a lower bucket */
    BUCKET_COUNT
};

struct bucket {
    struct os_link timeouts;
    os_time_t earliest; /* none in the bucket is earlier; removing one does not raise it */
};

struct deadlines {
    os_time_t base;
    uint32_t occupied[(BUCKET_COUNT + 31) / 32];
    struct bucket buckets[BUCKET_COUNT];
};

void deadlines_init(struct deadlines *deadlines);

SHARED_INLINE void deadlines_add(struct deadlines *deadlines, struct os_timeout *timeout)
{
    const os_time_t deadline = timeout->deadline;
    const unsigned index = deadline <= deadlines->base
                               ? BUCKET_DUE
                               : 1 + highest_bit64((uint64_t)(deadline ^ deadlines->base));
    struct bucket *bucket = &deadlines->buckets[index];

    if (list_is_empty(&bucket->timeouts)) {
        deadlines->occupied[index / 32] |= 1U << index % 32;
        bucket->earliest = deadline;
    } else if (deadline < bucket->earliest) {
        bucket->earliest = deadline;
    }
    list_push_back(&bucket->timeouts, &timeout->link);
}

SHARED_INLINE void deadlines_remove(struct deadlines *deadlines, struct os_timeout *timeout)
{
    struct os_link *link = &timeout->link;

    /* If both neighbours are one link, that is the head of a bucket about to be empty. */
    if (link->next == link->prev) {
        const size_t index = container_of(link->next, struct bucket, timeouts) - deadlines->buckets;

        deadlines->occupied[index / 32] ^= 1U << index % 32;
    }
    list_remove(link);
    link->next = NULL;
}

/* When deadlines_step() will next have work, or OS_FOREVER. Never later than any deadline. */
os_time_t deadlines_next(const struct deadlines *deadlines);

/*
 * Does one step of that work, once its time has come. Removes and gives the earliest time-out if
 * it is due; gives NULL if the step only sorted.
 */
struct os_timeout *deadlines_step(struct deadlines *deadlines);

#endif
