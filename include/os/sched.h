/* Two ways to keep others out for a moment. Neither allows a call that would block. */
#ifndef OS_SCHED_H
#define OS_SCHED_H

#include <os/error.h>

OS_BEGIN_DECLS

typedef uintptr_t os_critical_t;

/*
 * A critical section keeps out this CPU's handlers and tasks, by masking interrupts, and the
 * critical sections of other CPUs. Sections nest: give each exit what its enter gave. A more urgent
 * task that became ready runs at the outermost exit. Any context; constant time.
 */
os_critical_t os_critical_enter(void);
void os_critical_exit(os_critical_t entered);

/*
 * The scheduler lock keeps other tasks from preempting the caller, and leaves interrupts on. Other
 * CPUs go on running theirs. It nests 250 deep, and then gives OS_EOVERFLOW; one unlock too many
 * gives OS_EPERM. Tasks only; constant time.
 */
int os_sched_lock(void);
int os_sched_unlock(void);

OS_END_DECLS

#endif
