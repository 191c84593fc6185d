/*
 * Sleeping. No signal cuts a sleep short, so no time is ever left over. The calls are
 * weak because programs often bring one of their own.
 */
#include <unistd.h>

#include "lib/posix/posix.h"

#define REPLACEABLE __attribute__((weak))

REPLACEABLE int clock_nanosleep(clockid_t clock_id, int flags, const struct timespec *rqtp,
                                struct timespec *rmtp)
{
    os_time_t time;

    (void)rmtp;
    if (!posix_is_wall_clock(clock_id))
        return clock_id == CLOCK_PROCESS_CPUTIME_ID ? ENOTSUP : EINVAL;
    if (posix_from_timespec(rqtp, &time))
        return EINVAL;
    /* The clocks start at 0, so a deadline of a moment ago may be negative. */
    if (flags & TIMER_ABSTIME)
        return posix_error(os_sleep_until(time < 0 ? 0 : time));
    return time < 0 ? EINVAL : posix_error(os_sleep(time));
}

REPLACEABLE int nanosleep(const struct timespec *rqtp, struct timespec *rmtp)
{
    return posix_report(clock_nanosleep(CLOCK_MONOTONIC, 0, rqtp, rmtp));
}

REPLACEABLE unsigned sleep(unsigned seconds)
{
    return os_sleep(OS_SEC(seconds)) == OS_OK ? 0 : seconds;
}

REPLACEABLE int usleep(useconds_t useconds)
{
    return posix_report(posix_error(os_sleep(OS_US(useconds))));
}
