/* Time slices: after each slice of CPU time, a task goes behind its equals. */
#ifndef KERNEL_SCHED_SLICE_H
#define KERNEL_SCHED_SLICE_H

#include <os/task.h>

/* Converts a slice for os_task_t's slice_ticks. */
uint32_t slice_to_ticks(os_time_t slice);

/* Arms this CPU's time-out for what is left of the slice of a task that is about to run. */
void slice_resume(os_task_t *task);

#endif
