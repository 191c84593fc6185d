/* Barriers. */
#include "lib/posix/posix.h"

#define GUARD(barrier) AS_MUTEX((barrier)->__guard)
#define CHANGED(barrier) AS_COND((barrier)->__changed)

/* Tells most barriers that were never initialised, whose junk the kernel would follow. */
static int lock(pthread_barrier_t *barrier)
{
    return barrier && barrier->__self == barrier ? posix_lock(GUARD(barrier)) : EINVAL;
}

int pthread_barrier_init(pthread_barrier_t *barrier, const pthread_barrierattr_t *attr,
                         unsigned count)
{
    (void)attr;
    if (!barrier || count == 0)
        return EINVAL;
    *barrier = (pthread_barrier_t){.__self = barrier, .__count = count};
    return 0;
}

/* Waits for those that have been released to leave, so that the caller may free the memory. */
int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    int error = lock(barrier);

    if (error)
        return error;
    while (!error && barrier->__inside)
        error = barrier->__arrived
                    ? EBUSY
                    : posix_error(os_cond_wait(CHANGED(barrier), GUARD(barrier), OS_FOREVER));
    if (!error)
        return posix_error(os_mutex_destroy(GUARD(barrier)));
    os_mutex_unlock(GUARD(barrier));
    return error;
}

static int wait_for_last(pthread_barrier_t *barrier)
{
    const unsigned round = barrier->__round;
    int error = 0;

    barrier->__inside++;
    while (!error && barrier->__round == round)
        error = posix_error(os_cond_wait(CHANGED(barrier), GUARD(barrier), OS_FOREVER));
    if (barrier->__round == round)
        barrier->__arrived--;
    if (--barrier->__inside == 0)
        os_cond_broadcast(CHANGED(barrier));
    return error;
}

int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    int result = lock(barrier);

    if (result)
        return result;
    if (++barrier->__arrived < barrier->__count) {
        result = wait_for_last(barrier);
    } else {
        barrier->__arrived = 0;
        barrier->__round++;
        os_cond_broadcast(CHANGED(barrier));
        result = PTHREAD_BARRIER_SERIAL_THREAD;
    }
    os_mutex_unlock(GUARD(barrier));
    return result;
}
