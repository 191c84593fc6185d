/* Stands in for kernel/smp/smp.h, in the one file of a program whose threads are CPUs. */
#ifndef TESTS_HOST_THREAD_CPU_H
#define TESTS_HOST_THREAD_CPU_H

#include <os/cpu.h>

#include <time.h>

#define KERNEL_SMP_SMP_H

static struct cpu {
    unsigned locks_held;
} cpus[CONFIG_CPUS];

static _Thread_local unsigned thread_cpu;

#define arch_cpu() (&cpus[thread_cpu])
#define cpu_number(cpu) ((unsigned)((cpu)-cpus))
#define smp_heed_stop() false

/* The thread whose turn it is may be waiting for this one's core. A sleep also ends by itself. */
#define arch_spin_pause() nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL)
#define arch_cpu_doze() arch_spin_pause()
#define arch_cpu_wake(cpu) ((void)(cpu))

unsigned os_cpu_self(void)
{
    return thread_cpu;
}

#endif
