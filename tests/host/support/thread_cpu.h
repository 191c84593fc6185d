/* Stands in for kernel/smp/smp.h, in the one file of a program whose threads are CPUs. */
#ifndef TESTS_HOST_THREAD_CPU_H
#define TESTS_HOST_THREAD_CPU_H

#include <os/cpu.h>

#include <time.h>

#define KERNEL_SMP_SMP_H
#define smp_heed_stop() false

static _Thread_local struct {
    unsigned number, locks_held;
} thread_cpu;

#define arch_cpu() (&thread_cpu)

/* The thread whose turn it is may be waiting for this one's core. */
#define arch_spin_pause() nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL)

unsigned os_cpu_self(void)
{
    return thread_cpu.number;
}

#endif
