/* What POSIX knows of a thread beyond its task. */
#ifndef LIB_POSIX_THREAD_H
#define LIB_POSIX_THREAD_H

#include "lib/posix/posix.h"

struct thread {
    struct thread *next;
    pthread_t id; /* not used again, so that a stale one gives ESRCH */
    os_task_t *task;
    void *(*start)(void *);
    void *value; /* its argument, and at the end its result */
    int policy, priority;
    pthread_t joiner; /* 0 for none */
    bool detached, ended;
    uint8_t ceilings[OS_PRIORITY_MAX + 1]; /* how many mutexes with each ceiling it holds */
};

/* Guards the list of threads and their members. */
extern os_mutex_t posix_threads_lock;

/* Takes the lock and finds a thread that has not been joined. On an error the lock is not held. */
int posix_thread_lock(pthread_t id, struct thread **thread);

/* The priority and the time slice that the thread's task is due. */
int posix_task_priority(const struct thread *thread);
os_time_t posix_task_slice(const struct thread *thread);

/* Around the holding of a PTHREAD_PRIO_PROTECT mutex. */
int posix_ceiling_enter(int ceiling);
void posix_ceiling_leave(int ceiling);

/* Runs the calling thread's key destructors, and frees its values. */
void posix_keys_finish(void);

#endif
