/* The arithmetic behind timebase.h. */
#include "lib/timebase.h"

enum { NS_PER_SECOND = 1000000000 };

/* Long division, a bit at a time: it runs once, and spares a small image libgcc's 64-bit divide. */
static struct ratio ratio_of(uint32_t numerator, uint32_t denominator)
{
    struct ratio ratio = {.whole = numerator / denominator};
    uint64_t rest = numerator % denominator;

    for (int bit = 0; bit < 64; bit++) {
        rest *= 2;
        ratio.fraction *= 2;
        if (rest >= denominator) {
            rest -= denominator;
            ratio.fraction++;
        }
    }
    ratio.fraction += rest != 0;
    return ratio;
}

void timebase_init(struct timebase *timebase, uint32_t hz)
{
    timebase->ns_per_tick = ratio_of(NS_PER_SECOND, hz);
    timebase->ticks_per_ns = ratio_of(hz, NS_PER_SECOND);
}

uint64_t multiply_high(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    return (uint64_t)(__extension__((unsigned __int128)a * b >> 64));
#else
    const uint64_t a_low = (uint32_t)a, a_high = a >> 32, b_low = (uint32_t)b, b_high = b >> 32;
    const uint64_t first = a_high * b_low + (a_low * b_low >> 32);
    const uint64_t second = a_low * b_high + (uint32_t)first;

    return a_high * b_high + (first >> 32) + (second >> 32);
#endif
}

uint64_t timebase_to_ticks(const struct timebase *timebase, int64_t ns)
{
    const uint64_t ticks = ratio_apply(&timebase->ticks_per_ns, (uint64_t)ns);

    return ticks + (ratio_apply(&timebase->ns_per_tick, ticks) < (uint64_t)ns);
}
