/* The steps that bring a time-out down to BUCKET_DUE. See deadlines.h. */
#include "kernel/sched/deadlines.h"

void deadlines_init(struct deadlines *deadlines)
{
    for (unsigned index = 0; index < BUCKET_COUNT; index++)
        list_init(&deadlines->buckets[index].timeouts);
}

/* The bucket to work on, or BUCKET_COUNT. Nothing above BUCKET_DUE is in order during a drop. */
static unsigned next_bucket(const struct deadlines *deadlines)
{
    const uint32_t *occupied = deadlines->occupied;

    if (occupied[BUCKET_DROPPING / 32] && !(occupied[0] & 1U << BUCKET_DUE))
        return BUCKET_DROPPING;
    if (occupied[0])
        return lowest_bit(occupied[0]);
    return occupied[1] ? 32 + lowest_bit(occupied[1]) : BUCKET_COUNT;
}

os_time_t deadlines_next(const struct deadlines *deadlines)
{
    const unsigned index = next_bucket(deadlines);

    /* That of BUCKET_DROPPING stays zero: a drop goes on at once. */
    return index == BUCKET_COUNT ? OS_FOREVER : deadlines->buckets[index].earliest;
}

static void begin_drop(struct deadlines *deadlines, unsigned index)
{
    struct bucket *bucket = &deadlines->buckets[index];

    deadlines->base = bucket->earliest;
    list_move_all(&deadlines->buckets[BUCKET_DROPPING].timeouts, &bucket->timeouts);
    deadlines->occupied[index / 32] ^= 1U << index % 32;
    deadlines->occupied[BUCKET_DROPPING / 32] = 1;
}

struct os_timeout *deadlines_step(struct deadlines *deadlines)
{
    unsigned index = next_bucket(deadlines);

    if (index != BUCKET_DUE && index != BUCKET_DROPPING) {
        begin_drop(deadlines, index);
        index = BUCKET_DROPPING;
    }

    struct os_timeout *timeout =
        container_of(deadlines->buckets[index].timeouts.next, struct os_timeout, link);

    deadlines_remove(deadlines, timeout);
    if (timeout->deadline <= deadlines->base)
        return timeout;
    deadlines_add(deadlines, timeout);
    return NULL;
}
