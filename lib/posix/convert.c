/* Between the kernel's errors and times and those of POSIX. */
#include "lib/posix/posix.h"

int posix_error(int result)
{
    switch (result) {
    case OS_OK:
    case OS_EOWNERDEAD: /* the mutex has been taken */
        return 0;
    case OS_ETIMEDOUT:
        return ETIMEDOUT;
    case OS_ENOMEM:
        return EAGAIN;
    case OS_EBUSY:
        return EBUSY;
    case OS_EPERM:
    case OS_ECONTEXT:
        return EPERM;
    case OS_EDEADLOCK:
        return EDEADLK;
    case OS_EOVERFLOW:
        return EOVERFLOW;
    default:
        return EINVAL;
    }
}

int posix_report(int error)
{
    if (!error)
        return 0;
    errno = error;
    return -1;
}

int posix_from_timespec(const struct timespec *time, os_time_t *result)
{
    if (!time || time->tv_nsec < 0 || time->tv_nsec >= OS_SEC(1))
        return EINVAL;

    const os_time_t whole = OS_SEC(time->tv_sec);

    *result = whole > OS_FOREVER - time->tv_nsec ? OS_FOREVER : whole + time->tv_nsec;
    return 0;
}

struct timespec posix_to_timespec(os_time_t time)
{
    return (struct timespec){.tv_sec = time / OS_SEC(1), .tv_nsec = (long)(time % OS_SEC(1))};
}

os_time_t posix_time_left(os_time_t deadline)
{
    if (deadline == OS_FOREVER)
        return OS_FOREVER;

    const os_time_t now = os_time_now();

    return deadline > now ? deadline - now : OS_NO_WAIT;
}
