/*
 * What the files that deal with a process share.
 *
 *     start.c    checks a request, and load.c builds the address space
 *     syscall.c  serves the running program, and memory.c reaches and changes its memory
 *     end.c      ends it: by exit, fault or kill
 *     table.c    finds it by id, to wait for, kill or describe
 *
 * Locks are taken in this order: process_table_mutex, a process's space_mutex, sched_lock.
 */
#ifndef KERNEL_PROC_PROCESS_H
#define KERNEL_PROC_PROCESS_H

#include <os/mutex.h>
#include <os/process.h>
#include <os/syscall.h>

#include "kernel/arch/user.h"
#include "kernel/mm/vm/vm.h"

/* The stack ends one page short of the user space, and far above anything else. */
#define USER_STACK_TOP (VM_USER_END - OS_SYS_PAGE_SIZE)

struct process {
    os_process_info_t info; /* without the pages; how it ended counts once `ended` is set */
    struct os_link all;     /* in the table */

    /* Under sched_lock. */
    os_task_t *task;    /* NULL once it has exited */
    bool killed;        /* it is to end when it next leaves the kernel */
    bool interruptible; /* it is in a call whose wait a kill may abort */
    bool ended;         /* its task and its domain are gone */
    struct os_timeout errand;
    struct os_task_queue waiter;

    os_domain_t domain;
    struct vm_space space;
    os_mutex_t space_mutex; /* keeps it from destroying the space while another task looks */
    uintptr_t entry, stack_bottom;
    uintptr_t argc, argv; /* the stack starts just below argv */
    uintptr_t mapped_to;  /* the map area has no hole below this */

    /* Under process_table_mutex: one run with every read-only segment, and where that came from. */
    void *text;
    const void *image;

    size_t queue_count;
    os_process_queue_t queues[OS_PROCESS_QUEUES_MAX];
};

static inline bool process_is_killed(const struct process *process)
{
    return __atomic_load_n(&process->killed, __ATOMIC_RELAXED);
}

/* table.c. The list is in order of id. */
extern os_mutex_t process_table_mutex;
extern struct os_link process_table;
int process_table_lock(void);

/* Whether the caller is a task that can wait. */
bool process_may_block(void);

/*
 * Keeps the address space of a process in being, for another task to look at, until the unlock.
 * OS_ENOENT if there is no such process or it has ended. Tasks only; may block.
 */
int process_space_lock(unsigned pid, struct vm_space **space);
void process_space_unlock(struct vm_space *space);

/* load.c: fills an empty space, under process_table_mutex. A failure may set a reason. */
int process_load(struct process *process, const os_process_config_t *config, const char **reason);

/* end.c: the calling process ends. */
OS_NORETURN void process_end(struct process *process, os_process_state_t state);

/* Has a process end soon, at no less than this priority. Under sched_lock. */
void process_doom(struct process *process, int priority);

/* Gives back all but the task and the domain itself. */
void process_release(struct process *process);

/* memory.c. Whether user mode could touch every byte in the ways that OS_VM_... flags name. */
bool user_can(const struct process *process, uintptr_t address, size_t size, unsigned access);

/* Only for a range that has passed user_can(). Nobody but the process changes its map. */
void user_read(const struct process *process, void *to, uintptr_t from, size_t size);
void user_write(const struct process *process, uintptr_t to, const void *from, size_t size);

/* Maps zeroed pages from its domain, all or none, on whole pages that are not mapped. */
int user_populate(struct process *process, uintptr_t address, size_t size);

/* OS_SYS_MAP and OS_SYS_UNMAP. */
long user_map(struct process *process, uintptr_t address, size_t size);
int user_unmap(struct process *process, uintptr_t address, size_t size);

/* Frees every page of its own, and leaves them mapped: for a space about to be destroyed. */
void user_free_all(struct process *process);

#endif
