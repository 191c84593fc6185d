/*
 * Processes: programs that run in user mode, each with an address space and a memory domain of its
 * own. <os/syscall.h> lists what they can ask for. Without an MMU every call gives OS_ENOTSUP.
 *
 * A process is named by its id, which is that of its task. Its memory goes back when it ends; a
 * small record of how it ended stays until it has been waited for.
 */
#ifndef OS_PROCESS_H
#define OS_PROCESS_H

#include <os/queue.h>

OS_BEGIN_DECLS

enum {
    OS_PROCESS_QUEUES_MAX = 8,
    OS_PROCESS_ARGS_MAX = 2048, /* bytes of arguments, with their terminators and pointers */
};

/* What a process may do with a queue. */
enum { OS_PROCESS_SEND = 1 << 0, OS_PROCESS_RECEIVE = 1 << 1 };

/* The queue must outlive the process, and have messages of at most OS_SYS_MESSAGE_MAX bytes. */
typedef struct {
    os_queue_t *queue;
    unsigned rights;
} os_process_queue_t;

/* Only `name` is required. Everything is copied, except the image. */
typedef struct {
    const char *name;  /* of an embedded program, unless there is an image */
    const void *image; /* a static ELF file, which must not change until the process has ended */
    size_t image_size;
    const char *const *argv; /* from argv[0] to a NULL; NULL gives just the name */
    size_t guarantee;        /* pages that are kept for it */
    size_t limit;            /* the most pages it may have, the guarantee included; 0 for any */
    int priority;            /* its ceiling: it runs at this, and has no way to ask for more */
    size_t stack_size;       /* 0 gives 64 KiB */
    const os_process_queue_t *queues; /* its handles 0, 1 ... */
    size_t queue_count;
} os_process_config_t;

typedef enum {
    OS_PROCESS_RUNNING, /* or ready, or waiting */
    OS_PROCESS_EXITED,
    OS_PROCESS_KILLED,
    OS_PROCESS_FAULTED,
} os_process_state_t;

typedef struct {
    unsigned pid;
    char name[OS_TASK_NAME_SIZE];
    os_process_state_t state;
    int status;         /* OS_PROCESS_EXITED: its exit status */
    const char *reason; /* OS_PROCESS_FAULTED, like the next two: such as "stack overflow" */
    uintptr_t pc;       /* the instruction */
    uintptr_t address;  /* what it reached for */
    int priority;
    size_t guarantee, limit;
    size_t pages, peak; /* its tables, stacks and data; text is shared, and charged to nobody */
} os_process_info_t;

/*
 * Starts a process. OS_ENOENT if there is no such program, OS_ENOEXEC if the image is refused,
 * OS_ENOMEM if the guarantee cannot be kept or the program does not fit its limit. On failure,
 * `reason`, unless NULL, gets the cause in a few words. Tasks only; may block; linear in the size
 * of the program, with interrupts on.
 */
int os_process_start(unsigned *pid, const os_process_config_t *config, const char **reason);

/*
 * Waits for a process to end in any way, describes it unless `info` is NULL, and forgets it.
 * OS_ENOENT if there is none, OS_EBUSY if another task waits for it. Tasks only; may block; linear
 * in the number of processes.
 */
int os_process_wait(unsigned pid, os_process_info_t *info, os_time_t timeout);

/*
 * The same for as long as it takes, while Ctrl-C on the console kills the process and is not input.
 * Ends the console's line if it is unfinished. OS_EBUSY also if another is in the foreground.
 */
int os_process_wait_foreground(unsigned pid, os_process_info_t *info);

/*
 * Has a process end: it runs no more of its program, and gives its memory back at no less than the
 * caller's priority. It must still be waited for. OS_OK if it has ended already. As
 * os_process_wait().
 */
int os_process_kill(unsigned pid);

/*
 * Describes the process with the lowest id above `after`, or gives OS_ENOENT. Start from 0 and pass
 * each id back to list them all. As os_process_wait().
 */
int os_process_next(unsigned after, os_process_info_t *info);

/* The name of the embedded program with this index, or NULL past the last. Any context; linear. */
const char *os_process_program(size_t index);

OS_END_DECLS

#endif
