/* Time: signed 64-bit nanoseconds since the machine was reset, with no periodic tick. */
#ifndef OS_TIME_H
#define OS_TIME_H

#include <os/error.h>

OS_BEGIN_DECLS

typedef int64_t os_time_t;

/* Time-outs. Any negative time-out also means "do not wait". */
#define OS_NO_WAIT ((os_time_t)0)
#define OS_FOREVER ((os_time_t)INT64_MAX)

/* Durations, as in OS_MS(20). They saturate, and evaluate their argument more than once. */
#define OS_US(count) OS_TIME_SCALE_(count, 1000)
#define OS_MS(count) OS_TIME_SCALE_(count, 1000000)
#define OS_SEC(count) OS_TIME_SCALE_(count, 1000000000)

/* Private. The comparisons are written so that no type of `count` draws a warning. */
#define OS_TIME_SCALE_(count, unit)                                                      \
    ((count) >= 1 && (uint64_t)(count)-1 >= (uint64_t)(OS_FOREVER / (unit)) ? OS_FOREVER \
     : !((count) > 0) && (os_time_t)(count) + OS_FOREVER / (unit) < 0                    \
         ? -OS_FOREVER                                                                   \
         : (os_time_t)((count) * (os_time_t)(unit)))

/* The time now. It never goes back. Any context; constant time. */
os_time_t os_time_now(void);

/* One step of the hardware clock, rounded up. Any context; constant time. */
os_time_t os_time_resolution(void);

/* Waits for at least this long. May block; constant time. */
int os_sleep(os_time_t duration);

/*
 * Waits until os_time_now() reaches the deadline, or returns at once if it has. Add the period to
 * the last deadline for periodic work that does not drift. May block; constant time.
 */
int os_sleep_until(os_time_t deadline);

/* Private: a deadline that the kernel watches. */
struct os_timeout {
    struct os_link link;
    os_time_t deadline;
    void (*expire)(struct os_timeout *timeout);
};

OS_END_DECLS

#endif
