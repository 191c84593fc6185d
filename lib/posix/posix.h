/* What the files of the POSIX layer share. */
#ifndef LIB_POSIX_POSIX_H
#define LIB_POSIX_POSIX_H

#include <os/cond.h>

#include <errno.h>
#include <pthread.h>
#include <unistd.h>

/* The turn of a SCHED_RR or SCHED_OTHER thread. */
#define POSIX_TIME_SLICE OS_MS(10)

/* The kernel's objects within the words that the public types keep for them. */
#define AS_MUTEX(words) ((os_mutex_t *)(void *)(words))
#define AS_COND(words) ((os_cond_t *)(void *)(words))
_Static_assert(sizeof(os_mutex_t) <= sizeof(void *[4]), "see sys/_pthread_types.h");
_Static_assert(sizeof(os_cond_t) <= sizeof(void *[2]), "see sys/_pthread_types.h");

/* The error number for a result of the kernel's. */
int posix_error(int result);

/* For the calls that report through errno: sets it and gives -1, unless `error` is 0. */
int posix_report(int error);

/* Saturates. EINVAL if the nanoseconds are out of range. */
int posix_from_timespec(const struct timespec *time, os_time_t *result);
struct timespec posix_to_timespec(os_time_t time);

/* The time-out that ends at a deadline; OS_NO_WAIT if that has passed. */
os_time_t posix_time_left(os_time_t deadline);

/* Takes one of the layer's own mutexes, and gives an error number. */
static inline int posix_lock(os_mutex_t *mutex)
{
    return posix_error(os_mutex_lock(mutex, OS_FOREVER));
}

/* Both count from reset, and neither can be set, so one deadline serves for either. */
static inline bool posix_is_wall_clock(clockid_t clock)
{
    return clock == CLOCK_REALTIME || clock == CLOCK_MONOTONIC;
}

static inline bool posix_is_own_pid(pid_t pid)
{
    return pid == 0 || pid == getpid();
}

static inline bool posix_is_sharing(int value)
{
    return value == PTHREAD_PROCESS_PRIVATE || value == PTHREAD_PROCESS_SHARED;
}

static inline bool posix_is_policy(int policy)
{
    return policy == SCHED_OTHER || policy == SCHED_FIFO || policy == SCHED_RR;
}

static inline bool posix_is_priority(int policy, int priority)
{
    if (policy == SCHED_OTHER)
        return priority == 0;
    return posix_is_policy(policy) && priority >= OS_PRIORITY_MIN && priority <= OS_PRIORITY_MAX;
}

#endif
