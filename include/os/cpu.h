/*
 * The CPUs that run the kernel. They are numbered from 0, the one that booted, whatever the
 * hardware calls them.
 */
#ifndef OS_CPU_H
#define OS_CPU_H

#include <os/base.h>

OS_BEGIN_DECLS

/* An affinity is a set of CPUs: OS_CPU(0) | OS_CPU(2). */
#define OS_CPU(number) (1U << (number))
#define OS_CPU_ANY 0U

/* How many came up; at most CPUS. Any context; constant time. */
unsigned os_cpu_count(void);

/* The caller's. A task that may run on others can be on one at once. Any context; constant time. */
unsigned os_cpu_self(void);

OS_END_DECLS

#endif
