/* The attributes of mutexes, condition variables, read-write locks and barriers. */
#include "lib/posix/posix.h"

int pthread_mutexattr_init(pthread_mutexattr_t *attr)
{
    if (!attr)
        return EINVAL;
    *attr = (pthread_mutexattr_t){.__ceiling = OS_PRIORITY_MAX};
    return 0;
}

int pthread_mutexattr_destroy(pthread_mutexattr_t *attr)
{
    return attr ? 0 : EINVAL;
}

int pthread_mutexattr_gettype(const pthread_mutexattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__type;
    return 0;
}

int pthread_mutexattr_settype(pthread_mutexattr_t *attr, int value)
{
    if (!attr || value < PTHREAD_MUTEX_NORMAL || value > PTHREAD_MUTEX_ERRORCHECK)
        return EINVAL;
    attr->__type = (unsigned char)value;
    return 0;
}

int pthread_mutexattr_getprotocol(const pthread_mutexattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__protocol;
    return 0;
}

int pthread_mutexattr_setprotocol(pthread_mutexattr_t *attr, int value)
{
    if (!attr || value < PTHREAD_PRIO_NONE || value > PTHREAD_PRIO_PROTECT)
        return EINVAL;
    attr->__protocol = (unsigned char)value;
    return 0;
}

int pthread_mutexattr_getprioceiling(const pthread_mutexattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__ceiling;
    return 0;
}

int pthread_mutexattr_setprioceiling(pthread_mutexattr_t *attr, int value)
{
    if (!attr || !posix_is_priority(SCHED_FIFO, value))
        return EINVAL;
    attr->__ceiling = (unsigned char)value;
    return 0;
}

int pthread_mutexattr_getpshared(const pthread_mutexattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__shared;
    return 0;
}

int pthread_mutexattr_setpshared(pthread_mutexattr_t *attr, int value)
{
    if (!attr || !posix_is_sharing(value))
        return EINVAL;
    attr->__shared = (unsigned char)value;
    return 0;
}

int pthread_condattr_init(pthread_condattr_t *attr)
{
    if (!attr)
        return EINVAL;
    *attr = (pthread_condattr_t){.__clock = CLOCK_REALTIME};
    return 0;
}

int pthread_condattr_destroy(pthread_condattr_t *attr)
{
    return attr ? 0 : EINVAL;
}

int pthread_condattr_getclock(const pthread_condattr_t *attr, clockid_t *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__clock;
    return 0;
}

int pthread_condattr_setclock(pthread_condattr_t *attr, clockid_t value)
{
    if (!attr || !posix_is_wall_clock(value))
        return EINVAL;
    attr->__clock = (unsigned char)value;
    return 0;
}

int pthread_condattr_getpshared(const pthread_condattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__shared;
    return 0;
}

int pthread_condattr_setpshared(pthread_condattr_t *attr, int value)
{
    if (!attr || !posix_is_sharing(value))
        return EINVAL;
    attr->__shared = (unsigned char)value;
    return 0;
}

int pthread_rwlockattr_init(pthread_rwlockattr_t *attr)
{
    if (!attr)
        return EINVAL;
    *attr = (pthread_rwlockattr_t){0};
    return 0;
}

int pthread_rwlockattr_destroy(pthread_rwlockattr_t *attr)
{
    return attr ? 0 : EINVAL;
}

int pthread_rwlockattr_getpshared(const pthread_rwlockattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__shared;
    return 0;
}

int pthread_rwlockattr_setpshared(pthread_rwlockattr_t *attr, int value)
{
    if (!attr || !posix_is_sharing(value))
        return EINVAL;
    attr->__shared = (unsigned char)value;
    return 0;
}

int pthread_barrierattr_init(pthread_barrierattr_t *attr)
{
    if (!attr)
        return EINVAL;
    *attr = (pthread_barrierattr_t){0};
    return 0;
}

int pthread_barrierattr_destroy(pthread_barrierattr_t *attr)
{
    return attr ? 0 : EINVAL;
}

int pthread_barrierattr_getpshared(const pthread_barrierattr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__shared;
    return 0;
}

int pthread_barrierattr_setpshared(pthread_barrierattr_t *attr, int value)
{
    if (!attr || !posix_is_sharing(value))
        return EINVAL;
    attr->__shared = (unsigned char)value;
    return 0;
}
