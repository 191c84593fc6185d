/*
 * picolibc's locks, as recursive mutexes. A caller that cannot wait, such as a handler, goes on
 * without the lock, and its release is then refused.
 */
#include <os/malloc.h>
#include <os/mutex.h>

#include "lib/libc/libc.h"

#include <sys/lock.h>

struct __lock {
    os_mutex_t mutex;
};

WEAK struct __lock __lock___libc_recursive_mutex = {OS_MUTEX_INITIALIZER(OS_MUTEX_RECURSIVE)};

/* picolibc cannot be told of a failure, so without memory it gets the common lock. */
WEAK void __retarget_lock_init(_LOCK_T *lock)
{
    *lock = os_malloc(sizeof **lock);
    if (*lock)
        os_mutex_init(&(*lock)->mutex, OS_MUTEX_RECURSIVE);
    else
        *lock = &__lock___libc_recursive_mutex;
}

WEAK void __retarget_lock_close(_LOCK_T lock)
{
    if (!lock || lock == &__lock___libc_recursive_mutex)
        return;
    os_mutex_destroy(&lock->mutex);
    os_free(lock);
}

WEAK void __retarget_lock_acquire(_LOCK_T lock)
{
    if (lock)
        os_mutex_lock(&lock->mutex, OS_FOREVER);
}

/* Gives 1 if it took the lock. */
WEAK int __retarget_lock_try_acquire(_LOCK_T lock)
{
    const int result = lock ? os_mutex_lock(&lock->mutex, OS_NO_WAIT) : OS_OK;

    return result == OS_OK || result == OS_EOWNERDEAD;
}

WEAK void __retarget_lock_release(_LOCK_T lock)
{
    if (lock)
        os_mutex_unlock(&lock->mutex);
}

#define SAME_AS(name) __attribute__((weak, alias("__retarget_lock_" #name)))

void __retarget_lock_init_recursive(_LOCK_T *lock) SAME_AS(init);
void __retarget_lock_close_recursive(_LOCK_T lock) SAME_AS(close);
void __retarget_lock_acquire_recursive(_LOCK_T lock) SAME_AS(acquire);
int __retarget_lock_try_acquire_recursive(_LOCK_T lock) SAME_AS(try_acquire);
void __retarget_lock_release_recursive(_LOCK_T lock) SAME_AS(release);
