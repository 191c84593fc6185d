/* POSIX unnamed semaphores. sem_post() and sem_trywait() also work in interrupt handlers. */
#ifndef _SEMAPHORE_H
#define _SEMAPHORE_H

#include <sys/_pthread_limits.h>
#include <time.h>

__BEGIN_DECLS

typedef struct {
    void *__kernel[4];
} sem_t;

#define SEM_FAILED ((sem_t *)0)

int sem_init(sem_t *, int, unsigned);
int sem_destroy(sem_t *);
int sem_wait(sem_t *);
int sem_trywait(sem_t *);
int sem_timedwait(sem_t *, const struct timespec *);
int sem_post(sem_t *);
int sem_getvalue(sem_t *, int *);

__END_DECLS

#endif
