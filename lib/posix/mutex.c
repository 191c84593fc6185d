/*
 * Mutexes, and the condition variables and spin locks that rest on them. The kernel's mutex is
 * never recursive here: its refusal of a second lock tells that the caller holds it.
 */
#include "lib/posix/thread.h"

#define KERNEL(mutex) AS_MUTEX((mutex)->__kernel)

/* In __relocks: its owner ended, which the kernel tells only to the next that locks it. */
#define ABANDONED (~0U)

int pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attr)
{
    if (!mutex)
        return EINVAL;
    *mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    if (attr)
        mutex->__attr = *attr;
    return 0;
}

int pthread_mutex_destroy(pthread_mutex_t *mutex)
{
    const int error = mutex ? posix_error(os_mutex_lock(KERNEL(mutex), OS_NO_WAIT)) : EINVAL;

    if (error)
        return error == EINVAL ? EINVAL : EBUSY;
    return posix_error(os_mutex_destroy(KERNEL(mutex)));
}

static bool has_ceiling(const pthread_mutex_t *mutex)
{
    return mutex->__attr.__protocol == PTHREAD_PRIO_PROTECT;
}

static int take_at_once(pthread_mutex_t *mutex)
{
    const int result = os_mutex_lock(KERNEL(mutex), OS_NO_WAIT);

    if (result == OS_EOWNERDEAD)
        mutex->__relocks = ABANDONED;
    return posix_error(result);
}

static bool is_mine(pthread_mutex_t *mutex)
{
    const int error = take_at_once(mutex);

    if (!error)
        os_mutex_unlock(KERNEL(mutex));
    return error == EDEADLK;
}

/* The kernel refuses to close a cycle of waits. Another member may time out, so this retries. */
static int wait_despite_cycles(pthread_mutex_t *mutex, os_time_t deadline)
{
    for (;;) {
        const os_time_t left = posix_time_left(deadline);
        int result = os_mutex_lock(KERNEL(mutex), left);

        if (result != OS_EDEADLOCK)
            return posix_error(result);
        result = left ? os_sleep(left < POSIX_TIME_SLICE ? left : POSIX_TIME_SLICE) : OS_ETIMEDOUT;
        if (result)
            return posix_error(result);
    }
}

enum patience { TRY, UNTIL, FOREVER };

static int wait_for(pthread_mutex_t *mutex, enum patience patience, const struct timespec *until)
{
    os_time_t deadline = OS_FOREVER;

    if (patience == TRY)
        return EBUSY;
    if (patience == UNTIL && posix_from_timespec(until, &deadline))
        return EINVAL;
    if (mutex->__attr.__type == PTHREAD_MUTEX_ERRORCHECK && is_mine(mutex))
        return EDEADLK;
    return wait_despite_cycles(mutex, deadline);
}

static int lock(pthread_mutex_t *mutex, enum patience patience, const struct timespec *until)
{
    int error = mutex ? take_at_once(mutex) : EINVAL;

    /* By the standard it is still locked. Only a caller that would wait for it takes it over. */
    if (!error && patience == TRY && mutex->__relocks == ABANDONED) {
        os_mutex_unlock(KERNEL(mutex));
        return EBUSY;
    }
    if (error == EDEADLK && mutex->__attr.__type == PTHREAD_MUTEX_RECURSIVE) {
        if (mutex->__relocks == ABANDONED - 1)
            return EAGAIN;
        mutex->__relocks++;
        return 0;
    }
    if (error == EDEADLK || error == ETIMEDOUT)
        error = wait_for(mutex, patience, until);
    if (error)
        return error;
    mutex->__relocks = 0; /* an owner that ended may have left some */
    error = has_ceiling(mutex) ? posix_ceiling_enter(mutex->__attr.__ceiling) : 0;
    if (error)
        os_mutex_unlock(KERNEL(mutex));
    return error;
}

int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return lock(mutex, FOREVER, NULL);
}

int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return lock(mutex, TRY, NULL);
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *until)
{
    return lock(mutex, UNTIL, until);
}

/* As on Linux, any thread may unlock a normal mutex whose owner has ended. */
static int unlock_abandoned(pthread_mutex_t *mutex)
{
    if (mutex->__attr.__type != PTHREAD_MUTEX_NORMAL || take_at_once(mutex))
        return EPERM;

    const bool abandoned = mutex->__relocks == ABANDONED;

    mutex->__relocks = 0;
    os_mutex_unlock(KERNEL(mutex));
    return abandoned ? 0 : EPERM;
}

int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    if (!mutex)
        return EINVAL;
    if (mutex->__relocks && is_mine(mutex)) {
        mutex->__relocks--;
        return 0;
    }

    /* Read first: once it is unlocked, another thread may free it. */
    const int ceiling = has_ceiling(mutex) ? mutex->__attr.__ceiling : -1;
    const int error = posix_error(os_mutex_unlock(KERNEL(mutex)));

    if (!error && ceiling >= 0)
        posix_ceiling_leave(ceiling);
    return error == EPERM ? unlock_abandoned(mutex) : error;
}

int pthread_mutex_getprioceiling(const pthread_mutex_t *mutex, int *ceiling)
{
    return mutex && has_ceiling(mutex) ? pthread_mutexattr_getprioceiling(&mutex->__attr, ceiling)
                                       : EINVAL;
}

int pthread_mutex_setprioceiling(pthread_mutex_t *mutex, int ceiling, int *old)
{
    if (!mutex || !has_ceiling(mutex) || !posix_is_priority(SCHED_FIFO, ceiling))
        return EINVAL;

    const bool held = is_mine(mutex);
    const int error = held ? posix_ceiling_enter(ceiling) : wait_for(mutex, FOREVER, NULL);

    if (error)
        return error;

    const int before = mutex->__attr.__ceiling;

    mutex->__attr.__ceiling = (unsigned char)ceiling;
    if (held)
        posix_ceiling_leave(before);
    else
        os_mutex_unlock(KERNEL(mutex));
    if (old)
        *old = before;
    return 0;
}

int pthread_cond_init(pthread_cond_t *cond, const pthread_condattr_t *attr)
{
    (void)attr; /* see posix_is_wall_clock() */
    return cond ? posix_error(os_cond_init(AS_COND(cond->__kernel))) : EINVAL;
}

/* Those that have been woken do not touch it again, so it may go straight after a broadcast. */
int pthread_cond_destroy(pthread_cond_t *cond)
{
    if (!cond)
        return EINVAL;
    if (AS_COND(cond->__kernel)->waiters.first)
        return EBUSY;
    return posix_error(os_cond_destroy(AS_COND(cond->__kernel)));
}

int pthread_cond_signal(pthread_cond_t *cond)
{
    return cond ? posix_error(os_cond_signal(AS_COND(cond->__kernel))) : EINVAL;
}

int pthread_cond_broadcast(pthread_cond_t *cond)
{
    return cond ? posix_error(os_cond_broadcast(AS_COND(cond->__kernel))) : EINVAL;
}

static int await(pthread_cond_t *cond, pthread_mutex_t *mutex, os_time_t timeout)
{
    if (!cond || !mutex)
        return EINVAL;

    const unsigned relocks = mutex->__relocks;
    const int ceiling = mutex->__attr.__ceiling;
    int error = posix_error(os_cond_wait(AS_COND(cond->__kernel), KERNEL(mutex), timeout));

    if (error == EDEADLK)
        error = wait_despite_cycles(mutex, OS_FOREVER);
    if (error && error != ETIMEDOUT)
        return error;
    mutex->__relocks = relocks;
    if (has_ceiling(mutex) && mutex->__attr.__ceiling != ceiling &&
        !posix_ceiling_enter(mutex->__attr.__ceiling))
        posix_ceiling_leave(ceiling);
    return error;
}

int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return await(cond, mutex, OS_FOREVER);
}

int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                           const struct timespec *until)
{
    os_time_t deadline;

    if (posix_from_timespec(until, &deadline))
        return EINVAL;

    const os_time_t left = posix_time_left(deadline);

    /* The mutex has to be let go even if the time has passed. */
    return await(cond, mutex, left ? left : 1);
}

/* A spin lock sleeps, since spinning would keep a less urgent owner from ever unlocking. */
int pthread_spin_init(pthread_spinlock_t *spin, int shared)
{
    static const pthread_mutexattr_t checked = {.__type = PTHREAD_MUTEX_ERRORCHECK};

    if (!spin || !posix_is_sharing(shared))
        return EINVAL;
    spin->__self = spin;
    return pthread_mutex_init(&spin->__mutex, &checked);
}

/* NULL, which gives EINVAL, for most that were never initialised. */
static pthread_mutex_t *mutex_of(pthread_spinlock_t *spin)
{
    return spin && spin->__self == spin ? &spin->__mutex : NULL;
}

int pthread_spin_destroy(pthread_spinlock_t *spin)
{
    return pthread_mutex_destroy(mutex_of(spin));
}

int pthread_spin_lock(pthread_spinlock_t *spin)
{
    return pthread_mutex_lock(mutex_of(spin));
}

int pthread_spin_trylock(pthread_spinlock_t *spin)
{
    return pthread_mutex_trylock(mutex_of(spin));
}

int pthread_spin_unlock(pthread_spinlock_t *spin)
{
    return pthread_mutex_unlock(mutex_of(spin));
}
