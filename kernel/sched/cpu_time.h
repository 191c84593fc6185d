/*
 * CPU time is counted at every switch, so it uses only one word of the clock. Where that is 32
 * bits, the timer makes sure of a count at least every CHARGE_WITHIN_TICKS, unless the CPU is idle.
 */
#ifndef KERNEL_SCHED_CPU_TIME_H
#define KERNEL_SCHED_CPU_TIME_H

#include "kernel/cpu.h"

#define CLOCK_WORD_WRAPS (sizeof(uintptr_t) < sizeof(uint64_t))
#define CHARGE_WITHIN_TICKS ((uint64_t)1 << 31)

/* Adds the time since the last call to the task that has been running on a CPU. */
static ALWAYS_INLINE void cpu_time_charge_on(struct cpu *cpu, os_task_t *task)
{
    const uintptr_t now = arch_clock_word(), ticks = now - cpu->charged_until;

    cpu->charged_until = now;
    task->cpu_ticks += ticks;
    if (CLOCK_WORD_WRAPS && unlikely(task->cpu_ticks < ticks))
        task->cpu_wraps++;
}

static ALWAYS_INLINE void cpu_time_charge(os_task_t *task)
{
    cpu_time_charge_on(arch_cpu(), task);
}

static inline uint64_t cpu_time_ticks(const os_task_t *task)
{
    return ((uint64_t)task->cpu_wraps << 32) + task->cpu_ticks;
}

#endif
