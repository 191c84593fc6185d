/* What the files of this suite share. main() stays on CPU 0, and watches the others. */
#ifndef SUITE_H
#define SUITE_H

#include <stdatomic.h>

#include "check.h"

#define ALL_CPUS (OS_CPU(os_cpu_count()) - 1)
#define OTHER_CPUS (ALL_CPUS & ~OS_CPU(0))

/* A task that keeps a CPU busy until it is killed or told to stop. */
struct spinner {
    os_task_t *task;
    atomic_uint turns;
    atomic_bool stop;
};

int spin(void *spinner);
void start_spinner(struct spinner *spinner, int priority, unsigned affinity);
void stop_spinner(struct spinner *spinner);

/* Returns once it has been seen to make progress. */
void await_turn(struct spinner *spinner);

os_task_t *spawn_on(unsigned affinity, int priority, int (*entry)(void *), const void *arg);

/* -1 if it is not running. */
int cpu_of(os_task_t *task);

/* Spins until so many have called it with this counter. */
void meet(atomic_uint *arrived, unsigned count);

void test_placement(void);
void test_remote(void);
void test_exclusion(void);
void test_stress(uint32_t seed);

#endif
