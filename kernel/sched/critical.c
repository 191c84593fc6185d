/* Critical sections and the scheduler lock. Both put off preemption, and make up for it at the end.
 */
#include <os/sched.h>

#include "kernel/sched/sched.h"

/* The rest of the count's range is for the kernel's own use. */
enum { DEEPEST_LOCK = 250 };

os_critical_t os_critical_enter(void)
{
    return arch_irq_save();
}

void os_critical_exit(os_critical_t entered)
{
    (void)sched_enter();
    sched_preempt(entered);
}

int os_sched_lock(void)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;

    const irq_state_t irq = sched_enter();

    if (current_task()->sched_locks >= DEEPEST_LOCK)
        return sched_leave(irq, OS_EOVERFLOW);
    current_task()->sched_locks++;
    return sched_leave(irq, OS_OK);
}

int os_sched_unlock(void)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;

    const irq_state_t irq = sched_enter();

    if (current_task()->sched_locks == 0)
        return sched_leave(irq, OS_EPERM);
    current_task()->sched_locks--;
    return sched_preempt(irq);
}
