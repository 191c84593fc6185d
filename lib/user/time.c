/* The C library's clocks and sleeps. There is no calendar: every clock counts from the reset. */
#include <os/program.h>

#include <errno.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* ISO C leaves POSIX's names to the program, so each of those here gives way. */
#define WEAK __attribute__((weak))

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

WEAK int clock_gettime(clockid_t which, struct timespec *time)
{
    if (which != CLOCK_REALTIME && which != CLOCK_MONOTONIC) {
        errno = EINVAL;
        return -1;
    }

    os_time_t now = os_sys_time();

    *time = (struct timespec){.tv_sec = now / OS_SEC(1), .tv_nsec = now % OS_SEC(1)};
    return 0;
}

WEAK int gettimeofday(struct timeval *restrict time, void *restrict zone)
{
    os_time_t now = os_sys_time();

    (void)zone;
    if (time)
        *time = (struct timeval){.tv_sec = now / OS_SEC(1), .tv_usec = now % OS_SEC(1) / OS_US(1)};
    return 0;
}

clock_t clock(void)
{
    return (clock_t)(os_sys_time() / (OS_SEC(1) / CLOCKS_PER_SEC));
}

/* Nothing interrupts a sleep, so none is ever left over. */
WEAK int nanosleep(const struct timespec *duration, struct timespec *left)
{
    (void)left;
    if (duration->tv_sec < 0 || duration->tv_nsec < 0 || duration->tv_nsec >= OS_SEC(1)) {
        errno = EINVAL;
        return -1;
    }

    os_time_t whole = OS_SEC(duration->tv_sec);

    os_sys_sleep(whole > OS_FOREVER - duration->tv_nsec ? OS_FOREVER : whole + duration->tv_nsec);
    return 0;
}

WEAK int usleep(useconds_t microseconds)
{
    os_sys_sleep(OS_US(microseconds));
    return 0;
}

WEAK unsigned sleep(unsigned seconds)
{
    os_sys_sleep(OS_SEC(seconds));
    return 0;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
