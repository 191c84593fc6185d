/*
 * One-shot and periodic timers. A callback runs as an interrupt handler: keep it short, and leave
 * the rest to a task or to <os/work.h>.
 */
#ifndef OS_TIMER_H
#define OS_TIMER_H

#include <os/time.h>

OS_BEGIN_DECLS

typedef struct {
    struct os_timeout timeout;
    os_time_t due, period;
    void (*callback)(void *arg);
    void *arg;
} os_timer_t;

/* The timer must not be running. These calls: any context, its own callback too; constant time. */
int os_timer_init(os_timer_t *timer, void (*callback)(void *arg), void *arg);

/*
 * Calls back after `delay` and then, unless `period` is 0, once every period. Starts afresh if it
 * is running. Periods count from when a call was due, so they do not drift. Calls that are late
 * are made up for, with a pause between them in which tasks can run.
 */
int os_timer_start(os_timer_t *timer, os_time_t delay, os_time_t period);

/* The same, with the first call due when os_time_now() reaches `deadline`. */
int os_timer_start_at(os_timer_t *timer, os_time_t deadline, os_time_t period);

/*
 * No call starts after this one, and the storage is the caller's again. A caller that has
 * interrupts on also waits for a call under way on another CPU. It need not be running.
 */
int os_timer_stop(os_timer_t *timer);

/* Whether another call is to come; false for NULL. */
bool os_timer_is_running(const os_timer_t *timer);

OS_END_DECLS

#endif
