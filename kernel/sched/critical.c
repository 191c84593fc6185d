/* Critical sections and the scheduler lock. Both put off preemption until they end. */
#include <os/sched.h>

#include "kernel/sched/task.h"

/* The rest of the count's range is for the kernel's own use. */
enum { DEEPEST_LOCK = 250 };

static struct lock critical_lock = LOCK("critical section", LOCK_CRITICAL);
static unsigned depths[CONFIG_CPUS];

os_critical_t os_critical_enter(void)
{
    const irq_state_t irq = arch_irq_save();

    if (CONFIG_CPUS > 1 && depths[cpu_number(arch_cpu())]++ == 0)
        lock_acquire_masked(&critical_lock);
    return irq;
}

void os_critical_exit(os_critical_t entered)
{
    (void)sched_enter();
    if (CONFIG_CPUS > 1 && depths[cpu_number(arch_cpu())] > 0 &&
        --depths[cpu_number(arch_cpu())] == 0)
        lock_pass_on(&critical_lock);
    sched_preempt(entered);
}

void critical_abandon(void)
{
    if (CONFIG_CPUS > 1 && depths[cpu_number(arch_cpu())] > 0) {
        depths[cpu_number(arch_cpu())] = 0;
        lock_pass_on(&critical_lock);
    }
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
