/*
 * A slice is counted in the task's own CPU time, so being preempted neither uses it up nor renews
 * it. The time-out is not cancelled when the task stops running: that would cost every switch a
 * test, while an expiry that finds nothing to do is harmless.
 */
#include "kernel/sched/slice.h"

#include "kernel/sched/clock.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/sched.h"
#include "kernel/sched/timeout.h"

/* With less, a slow core would spend the whole slice on the interrupt that ends it. */
#define SHORTEST_SLICE OS_US(100)

uint32_t slice_to_ticks(os_time_t slice)
{
    if (slice == 0)
        return 0;

    const uint64_t ticks = clock_to_ticks(MAX(slice, SHORTEST_SLICE));

    return (uint32_t)MIN(ticks, INT32_MAX);
}

static uint32_t ticks_left(const os_task_t *task)
{
    const uint32_t used = (uint32_t)task->cpu_ticks - task->slice_began;

    return used < task->slice_ticks ? task->slice_ticks - used : 0;
}

static void resume_on(struct cpu *cpu, os_task_t *task);

/* Any CPU may be the one that takes the interrupt. */
static void slice_expired(struct os_timeout *timeout)
{
    struct cpu *cpu = container_of(timeout, struct cpu, slice_end);
    os_task_t *task = cpu->current;

    if (!task->slice_ticks || !task_is_ready(task))
        return;
    cpu_time_charge_on(cpu, task);
    if (ticks_left(task) == 0) {
        task->slice_began = (uint32_t)task->cpu_ticks;
        ready_requeue(task);
    }
    resume_on(cpu, task);
}

static void resume_on(struct cpu *cpu, os_task_t *task)
{
    timeout_cancel(&cpu->slice_end);
    cpu->slice_end.expire = slice_expired;
    timeout_add(&cpu->slice_end, clock_to_ns(arch_clock() + ticks_left(task)));
}

void slice_resume(os_task_t *task)
{
    resume_on(arch_cpu(), task);
}

int os_task_set_time_slice(os_task_t *task, os_time_t time_slice)
{
    const uint32_t ticks = time_slice > 0 ? slice_to_ticks(time_slice) : 0;
    const irq_state_t irq = sched_enter();

    if (!task_is_valid(task) || time_slice < 0 || (ticks && task->cooperative))
        return sched_leave(irq, OS_EINVAL);

    struct cpu *cpu = cpu_running(task);

    if (cpu)
        cpu_time_charge_on(cpu, task);
    if (!task->slice_ticks)
        task->slice_began = (uint32_t)task->cpu_ticks;
    task->slice_ticks = ticks;
    if (ticks && cpu)
        resume_on(cpu, task);
    return sched_leave(irq, OS_OK);
}
