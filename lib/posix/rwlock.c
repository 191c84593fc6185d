/*
 * Read-write locks. Waiters queue by priority, writers ahead of readers among equals, and the lock
 * is handed to them in that order.
 */
#include <os/sem.h>

#include "lib/posix/posix.h"

#define GUARD(lock) AS_MUTEX((lock)->__guard)

enum access { READ, WRITE };

struct __rwlock_waiter {
    struct __rwlock_waiter *next;
    os_task_t *task;
    enum access access;
    int rank;
    bool admitted;
    os_sem_t wake;
};

typedef struct __rwlock_waiter waiter_t;

/* Of any lock. Such a reader passes waiting writers, since they may be waiting for it. */
static _Thread_local unsigned reads_held;

int pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attr)
{
    (void)attr;
    if (!lock)
        return EINVAL;
    *lock = (pthread_rwlock_t)PTHREAD_RWLOCK_INITIALIZER;
    return 0;
}

int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    const int error = lock ? posix_lock(GUARD(lock)) : EINVAL;

    if (error)
        return error;
    if (!lock->__writer && !lock->__readers)
        return posix_error(os_mutex_destroy(GUARD(lock)));
    os_mutex_unlock(GUARD(lock));
    return EBUSY;
}

static bool admit(pthread_rwlock_t *lock, waiter_t *waiter)
{
    if (lock->__writer || (waiter->access == WRITE && lock->__readers))
        return false;
    if (waiter->access == WRITE)
        lock->__writer = waiter->task;
    else
        lock->__readers++;
    waiter->admitted = true;
    return true;
}

static void admit_waiters(pthread_rwlock_t *lock)
{
    while (lock->__waiters && admit(lock, lock->__waiters)) {
        waiter_t *waiter = lock->__waiters;

        lock->__waiters = waiter->next;
        os_sem_give(&waiter->wake);
    }
}

/* Under the guard, which it lets go meanwhile. */
static int queue(pthread_rwlock_t *lock, waiter_t *self, os_time_t deadline)
{
    waiter_t **link = &lock->__waiters;

    while (*link && (*link)->rank >= self->rank)
        link = &(*link)->next;
    self->next = *link;
    *link = self;
    os_mutex_unlock(GUARD(lock));

    const int result = os_sem_take(&self->wake, posix_time_left(deadline));

    posix_lock(GUARD(lock));
    if (self->admitted)
        return 0;
    for (link = &lock->__waiters; *link != self;)
        link = &(*link)->next;
    *link = self->next;
    admit_waiters(lock); /* the readers that it was holding back */
    return posix_error(result);
}

/* `refusal` is the error to give in place of waiting, if any. */
static int acquire(pthread_rwlock_t *lock, enum access access, os_time_t deadline, int refusal)
{
    waiter_t self = {
        .task = os_task_self(),
        .access = access,
        .rank = 2 * os_task_priority(os_task_self()) + (access == WRITE),
        .wake = OS_SEM_INITIALIZER(0, 1),
    };
    int error = lock ? posix_lock(GUARD(lock)) : EINVAL;

    if (error)
        return error;

    const bool is_next = !lock->__waiters || lock->__waiters->rank < self.rank || reads_held;

    if (lock->__writer == self.task)
        error = refusal == EBUSY ? EBUSY : EDEADLK;
    else if (!is_next || !admit(lock, &self))
        error = refusal ? refusal : queue(lock, &self, deadline);
    os_mutex_unlock(GUARD(lock));
    if (!error && access == READ)
        reads_held++;
    return error;
}

static int acquire_until(pthread_rwlock_t *lock, enum access access, const struct timespec *until)
{
    os_time_t deadline = 0;
    const int refusal = posix_from_timespec(until, &deadline);

    return acquire(lock, access, deadline, refusal);
}

int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    int error = lock ? posix_lock(GUARD(lock)) : EINVAL;

    if (error)
        return error;
    if (lock->__writer == os_task_self()) {
        lock->__writer = NULL;
    } else if (lock->__readers && reads_held) {
        lock->__readers--;
        reads_held--;
    } else {
        error = lock->__initialised ? EPERM : EINVAL;
    }
    admit_waiters(lock);
    os_mutex_unlock(GUARD(lock));
    return error;
}

int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return acquire(lock, READ, OS_FOREVER, 0);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return acquire(lock, READ, 0, EBUSY);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *until)
{
    return acquire_until(lock, READ, until);
}

int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return acquire(lock, WRITE, OS_FOREVER, 0);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return acquire(lock, WRITE, 0, EBUSY);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *until)
{
    return acquire_until(lock, WRITE, until);
}
