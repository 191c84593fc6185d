/*
 * Tasks. The most urgent ready task runs, and equals run in the order they became ready.
 *
 * A handle is valid until its task has been joined or, if detached, has ended.
 */
#ifndef OS_TASK_H
#define OS_TASK_H

#include <os/cpu.h>
#include <os/domain.h>
#include <os/time.h>

OS_BEGIN_DECLS

enum {
    OS_PRIORITY_MIN = 0,
    OS_PRIORITY_MAIN = 16, /* main() starts here */
    OS_PRIORITY_MAX = 31,  /* the most urgent */
};

enum { OS_TASK_NAME_SIZE = 16 }; /* with the terminator; longer names are cut */

/* A stack that is never refused as too small, while thread-local storage is under 100 bytes. */
#ifdef __aarch64__
enum { OS_TASK_STACK_MIN = 2048 }; /* an interrupt may save 512 bytes of SIMD registers */
#else
enum { OS_TASK_STACK_MIN = sizeof(void *) == 8 ? 1536 : 512 };
#endif

/* Flags of os_task_config_t. */
enum {
    OS_TASK_COOPERATIVE = 1 << 0, /* no other task preempts it: it runs until it waits or yields */
    OS_TASK_DETACHED = 1 << 1,    /* nobody will join it: its memory goes back when it ends */
    OS_TASK_SUSPENDED = 1 << 2,   /* does not start until os_task_resume() */
    OS_TASK_GUARDED = 1 << 3,     /* an overflow of its stack faults at once; needs an MMU */
};

typedef struct os_task os_task_t;

/* Only `entry` is required: zero is a usable value for the rest. */
typedef struct {
    const char *name;        /* copied */
    int (*entry)(void *arg); /* its result is the task's exit status */
    void *arg;
    int priority;
    unsigned flags;
    size_t stack_size;    /* for os_task_create(); 0 gives the board's default */
    os_time_t time_slice; /* CPU time between its equals' turns, raised to 100 us; 0 for none */
    os_domain_t *domain;  /* for os_task_create(): pays for the stack and control block, in pages */
    unsigned affinity;    /* the CPUs that it may use, as for os_task_set_affinity() */
} os_task_config_t;

typedef enum {
    OS_TASK_STATE_RUNNING,
    OS_TASK_STATE_READY,
    OS_TASK_STATE_WAITING,
    OS_TASK_STATE_SUSPENDED,
    OS_TASK_STATE_ENDED, /* and not yet joined */
} os_task_state_t;

typedef struct {
    unsigned id; /* from 1, rising in order of creation */
    char name[OS_TASK_NAME_SIZE];
    os_task_state_t state;
    const char *waits_for; /* "sleep", "mutex" and so on; NULL if it is not waiting */
    int priority;          /* with what it inherits; -1 for the idle task */
    int base_priority;
    bool cooperative;
    os_time_t cpu_time; /* includes the interrupts that it was running under */
    size_t stack_size;
    size_t stack_used; /* the high-water mark */
    int cpu;           /* the one that it is running on, or -1 */
    unsigned affinity;
} os_task_info_t;

/*
 * Starts a task, with its stack and control block from its domain, or else from the block layer.
 * `task` may be NULL, which makes it detached. A guarded stack takes whole pages and one more, and
 * gives OS_ENOTSUP without an MMU. Tasks only; linear in the stack size, with interrupts on.
 */
int os_task_create(os_task_t **task, const os_task_config_t *config);

/*
 * The same in the caller's storage, which may have any alignment. OS_EINVAL if the stack is too
 * small to start on, or a domain or a guard is asked for; OS_EBUSY if `task` is in use.
 */
int os_task_init(os_task_t *task, void *stack, size_t stack_size, const os_task_config_t *config);

/*
 * Ends the calling task, as returning from its entry does. When no task is left, the machine stops
 * with status 0. Tasks only; linear in the mutexes that it holds.
 */
OS_NORETURN void os_task_exit(int status);

/*
 * Waits for a task to end, stores its exit status unless `status` is NULL, and frees it. Gives
 * OS_EKILLED, and frees it too, if it was killed. OS_EBUSY if another task is joining it, and
 * OS_EDEADLOCK if it waits for the caller. Tasks only; may block; constant time.
 */
int os_task_join(os_task_t *task, int *status, os_time_t timeout);

/* Lets a task free itself when it ends. Tasks only; constant time. */
int os_task_detach(os_task_t *task);

/*
 * Ends a task wherever it is. Its mutexes pass on with OS_EOWNERDEAD; memory that it allocated
 * stays allocated. Tasks only; linear in the mutexes that it holds.
 *
 * This and os_task_suspend() wait for a task on another CPU to stop, unless the caller has
 * interrupts masked, or holds the scheduler lock and has itself been told to stop.
 */
int os_task_kill(os_task_t *task);

/*
 * Keeps a task from running until it is resumed; the calls do not nest. A wait that it is in goes
 * on, and may complete; one that holds the scheduler lock stops when it unlocks. Any context, but a
 * task that suspends itself blocks; constant time.
 */
int os_task_suspend(os_task_t *task);
int os_task_resume(os_task_t *task);

/* Lets ready tasks of the same or a higher priority run first. May block; constant time. */
int os_task_yield(void);

/* Sets the base priority. Any context; linear in the chain of mutex owners that it waits on. */
int os_task_set_priority(os_task_t *task, int priority);

/*
 * Sets the time slice, as os_task_config_t's; the turn that has begun goes on. OS_EINVAL for a
 * cooperative task, unless it is 0. Any context; constant time.
 */
int os_task_set_time_slice(os_task_t *task, os_time_t time_slice);

/*
 * Keeps a task to a set of CPUs, or with OS_CPU_ANY lets it use all. OS_EINVAL if none of the set
 * is running. Any context; constant time.
 */
int os_task_set_affinity(os_task_t *task, unsigned affinity);

/* The priority with what it inherits, or OS_EINVAL. Any context; constant time. */
int os_task_priority(const os_task_t *task);

/* The calling task; in a handler, the interrupted one. Any context; constant time. */
os_task_t *os_task_self(void);

/* NULL for NULL. Any context; constant time. */
const char *os_task_name(const os_task_t *task);

/* Describes a task. Tasks only; may block; linear in its stack size, with interrupts on. */
int os_task_info(os_task_t *task, os_task_info_t *info);

/*
 * Describes the task with the lowest id above `after`, or gives OS_ENOENT. Start from 0 and pass
 * each id back to list them all. As os_task_info(), and linear in the number of tasks.
 */
int os_task_next(unsigned after, os_task_info_t *info);

/* Private: tasks by priority, first come first among equals. All zero is an empty queue. */
struct os_task_queue {
    struct os_task *first;
};

struct os_task {
    struct os_task *next, *prev; /* a ring of its equals in `queue` */
    struct os_task *lower;       /* if first of its ring: the first of the next ring down */
    struct os_task_queue *queue; /* where it waits, if anywhere */
    void *saved_sp;
    uintptr_t *stack_bottom;
    void *stack_top; /* also the thread pointer: thread-local storage lies just above */
    int result;      /* of its wait; once it has ended, its exit status */
    struct os_timeout timeout;
    uintptr_t cpu_ticks;
    unsigned cpu_wraps : 24; /* of cpu_ticks, where it has 32 bits */
    unsigned affinity : 8;
    int8_t priority, base_priority;
    uint8_t state, waits_for;
    uint8_t cooperative, sched_locks; /* either keeps other tasks from preempting it */
    uint16_t flags;
    void *wait_data; /* what a waker needs to finish the operation for it */
    struct os_mutex *held;
    struct os_task_queue joiner;
    uint32_t slice_ticks;
    uint32_t slice_began; /* the low 32 bits of cpu_ticks then */
    struct os_link all;
    unsigned id;
    const struct os_task *self; /* tells a live task from other bytes */
    char name[OS_TASK_NAME_SIZE];
};

OS_END_DECLS

#endif
