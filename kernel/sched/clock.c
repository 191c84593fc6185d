/* Reading the time. */
#include "kernel/sched/clock.h"

#include "kernel/fault.h"
#include "lib/compiler.h"

struct timebase clock_timebase;

INIT_CODE void clock_init(uint32_t hz)
{
    if (hz == 0)
        panic("the devicetree does not give the timer's frequency");
    timebase_init(&clock_timebase, hz);
}

os_time_t os_time_now(void)
{
    return clock_to_ns(arch_clock());
}

os_time_t os_time_resolution(void)
{
    return clock_timebase.ns_per_tick.whole + (clock_timebase.ns_per_tick.fraction != 0);
}
