/* The C library's clocks. There is no calendar: each counts from the reset, which is 1970. */
#include <os/time.h>

#include "lib/libc/libc.h"

#include <sys/time.h>
#include <sys/times.h>
#include <time.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

static clock_t ticks(void)
{
    return (clock_t)(os_time_now() / (OS_SEC(1) / CLOCKS_PER_SEC));
}

WEAK clock_t clock(void)
{
    return ticks();
}

WEAK clock_t times(struct tms *used)
{
    const clock_t now = ticks();

    if (used)
        *used = (struct tms){.tms_utime = now};
    return now;
}

/* picolibc's time() calls this. */
WEAK int gettimeofday(struct timeval *restrict when, void *restrict zone)
{
    const os_time_t microseconds = os_time_now() / OS_US(1);

    (void)zone;
    if (when)
        *when = (struct timeval){microseconds / 1000000, (suseconds_t)(microseconds % 1000000)};
    return 0;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
