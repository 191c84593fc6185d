/* Unnamed semaphores. */
#include <os/sem.h>

#include <semaphore.h>

#include "lib/posix/posix.h"

#define KERNEL(sem) ((os_sem_t *)(void *)(sem))
_Static_assert(sizeof(os_sem_t) <= sizeof(sem_t), "see semaphore.h");

int sem_init(sem_t *sem, int shared, unsigned value)
{
    (void)shared; /* there is one address space */
    return posix_report(posix_error(os_sem_init(KERNEL(sem), value, SEM_VALUE_MAX)));
}

int sem_destroy(sem_t *sem)
{
    return posix_report(posix_error(os_sem_destroy(KERNEL(sem))));
}

int sem_wait(sem_t *sem)
{
    return posix_report(posix_error(os_sem_take(KERNEL(sem), OS_FOREVER)));
}

int sem_trywait(sem_t *sem)
{
    const int result = os_sem_take(KERNEL(sem), OS_NO_WAIT);

    return posix_report(result == OS_ETIMEDOUT ? EAGAIN : posix_error(result));
}

int sem_timedwait(sem_t *sem, const struct timespec *until)
{
    os_time_t deadline = 0;
    const int refusal = posix_from_timespec(until, &deadline);
    const int result = os_sem_take(KERNEL(sem), posix_time_left(deadline));

    return posix_report(result == OS_ETIMEDOUT && refusal ? refusal : posix_error(result));
}

int sem_post(sem_t *sem)
{
    return posix_report(posix_error(os_sem_give(KERNEL(sem))));
}

int sem_getvalue(sem_t *sem, int *value)
{
    if (!sem || !value)
        return posix_report(EINVAL);
    *value = (int)os_sem_count(KERNEL(sem));
    return 0;
}
