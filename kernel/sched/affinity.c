/* Which CPUs there are, and which of them a task may use. */
#include <os/cpu.h>

#include "kernel/sched/task.h"

unsigned os_cpu_count(void)
{
    const irq_state_t irq = sched_enter();

    return (unsigned)sched_leave(irq, (int)CPUS_ONLINE);
}

unsigned os_cpu_self(void)
{
    return cpu_number(arch_cpu());
}

bool affinity_is_valid(unsigned affinity)
{
    return affinity == OS_CPU_ANY || affinity & (OS_CPU(os_cpu_count()) - 1);
}

int os_task_set_affinity(os_task_t *task, unsigned affinity)
{
    if (!affinity_is_valid(affinity))
        return OS_EINVAL;

    const irq_state_t irq = sched_enter();

    if (!task_is_valid(task))
        return sched_leave(irq, OS_EINVAL);
    task->affinity = (uint8_t)affinity;
    return sched_preempt(irq);
}
