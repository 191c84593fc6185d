/* Calls a function when a deadline comes. All of this is under the scheduler's lock. */
#ifndef KERNEL_SCHED_TIMEOUT_H
#define KERNEL_SCHED_TIMEOUT_H

#include <os/time.h>

void timeout_init(void);

static inline bool timeout_is_pending(const struct os_timeout *timeout)
{
    return timeout->link.next != NULL;
}

/* Its `expire` will run in the timer's interrupt, with the lock held. It must not be pending. */
void timeout_add(struct os_timeout *timeout, os_time_t deadline);

/* The same, for a deadline at least `duration` from now. */
void timeout_add_after(struct os_timeout *timeout, os_time_t duration);

/* Does nothing if it is not pending. */
void timeout_cancel(struct os_timeout *timeout);

/* Sets the hardware for exactly the next deadline, so an idle CPU does not wake for nothing. */
void timeout_before_idle(void);
void timeout_after_idle(void);

/* The timer's interrupt handler. Takes the lock. */
void timeout_interrupt(void);

#endif
