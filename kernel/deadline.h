/* For a call that waits several times under one time-out. */
#ifndef KERNEL_DEADLINE_H
#define KERNEL_DEADLINE_H

#include <os/time.h>

/* The time-out that ends at the deadline; not positive once that has passed. */
static inline os_time_t time_until(os_time_t deadline)
{
    return deadline == OS_FOREVER ? OS_FOREVER : deadline - os_time_now();
}

#endif
