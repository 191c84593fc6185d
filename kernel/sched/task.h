/* What the files that deal with a task's life share. */
#ifndef KERNEL_SCHED_TASK_H
#define KERNEL_SCHED_TASK_H

#include "kernel/sched/sched.h"

/* os_task_t's flags. */
enum {
    TASK_ALLOCATED = 1 << 0, /* by os_task_create(): stack_bottom is the allocation */
    TASK_DETACHED = 1 << 1,
    TASK_KILLED = 1 << 2,
    TASK_CLAIMED = 1 << 3, /* another is joining it */
    TASK_JOINING = 1 << 4, /* it has claimed the task in its wait_data */
    TASK_CHARGED = 1 << 5, /* allocated from a domain */
    TASK_GUARDED = 1 << 6, /* the task starts its allocation, and the stack is mapped elsewhere */
    TASK_DOOMED = 1 << 7,  /* killed while it ran on another CPU, which is to end it */
};

/* Starts the idle task and one that runs `entry`, and gives the CPU to them. */
OS_NORETURN void tasks_start(int (*entry)(void *));

/* The same for each further CPU, once it can take interrupts. They join one at a time, in order. */
OS_NORETURN void tasks_join(void);

/* os_task_exit() for a caller that holds the lock. */
OS_NORETURN void task_exit_locked(int status, irq_state_t irq);

/* Ends any critical section that a task which is ending has left open. */
void critical_abandon(void);

/* Waits, if it can, until the task is off a CPU that was told to drop it. Keeps the lock. */
void task_await_leaving(const os_task_t *task, const struct cpu *cpu, irq_state_t irq);

bool affinity_is_valid(unsigned affinity);

/* Fills in a task that nobody knows of yet. The stack must fit. */
void task_prepare(os_task_t *task, void *stack, size_t size, const os_task_config_t *config);

/* Frees what os_task_create() allocated. */
void task_free(os_task_t *task);

/* The tasks that have not ended, apart from the idle one. Under the lock. */
extern unsigned living_tasks;

/* The list of all tasks. Adding and removing are under the lock; searching takes it. */
void registry_add(os_task_t *task);
void registry_remove(os_task_t *task);
bool registry_contains(const os_task_t *task);

/* The task whose stack ends within a page above the address, or NULL. For a fault's report only. */
os_task_t *registry_find_overflowed(uintptr_t address);

#endif
