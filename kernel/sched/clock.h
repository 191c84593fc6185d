/* The kernel keeps time in nanoseconds, and meets ticks only at the hardware. */
#ifndef KERNEL_SCHED_CLOCK_H
#define KERNEL_SCHED_CLOCK_H

#include "kernel/arch/arch.h"
#include "lib/timebase.h"

extern struct timebase clock_timebase;

void clock_init(uint32_t hz);

static inline os_time_t clock_to_ns(uint64_t ticks)
{
    return timebase_to_ns(&clock_timebase, ticks);
}

static inline uint64_t clock_to_ticks(os_time_t ns)
{
    return timebase_to_ticks(&clock_timebase, ns);
}

/* The sum of two times that are not negative, or OS_FOREVER. */
static inline os_time_t time_add(os_time_t a, os_time_t b)
{
    const os_time_t sum = (os_time_t)((uint64_t)a + (uint64_t)b);

    return sum < 0 ? OS_FOREVER : sum;
}

/* The present tick is partly over, so a wait counts from the next one and never ends early. */
SHARED_INLINE os_time_t clock_deadline(os_time_t duration)
{
    return time_add(clock_to_ns(arch_clock() + 1), duration);
}

#endif
