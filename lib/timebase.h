/*
 * Converts between nanoseconds and the ticks of a clock of any rate, exactly and without dividing:
 * a rate is kept as a whole part and a 64-bit binary fraction.
 */
#ifndef LIB_TIMEBASE_H
#define LIB_TIMEBASE_H

#include <stdint.h>

#include "lib/compiler.h"

struct ratio {
    uint64_t fraction; /* in units of 2^-64, rounded up */
    uint32_t whole;
};

struct timebase {
    struct ratio ns_per_tick, ticks_per_ns;
};

void timebase_init(struct timebase *timebase, uint32_t hz);

/* The upper 64 bits of the product. */
uint64_t multiply_high(uint64_t a, uint64_t b);

SHARED_INLINE uint64_t ratio_apply(const struct ratio *ratio, uint64_t value)
{
    return value * ratio->whole + (ratio->fraction ? multiply_high(value, ratio->fraction) : 0);
}

/* Rounds down. */
static inline int64_t timebase_to_ns(const struct timebase *timebase, uint64_t ticks)
{
    return (int64_t)ratio_apply(&timebase->ns_per_tick, ticks);
}

/* Rounds up: gives the first tick at which the time is at least `ns`, which is not negative. */
uint64_t timebase_to_ticks(const struct timebase *timebase, int64_t ns);

#endif
