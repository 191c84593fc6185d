/* One-time initialisation. The routine runs with no lock held, so it may use another once. */
#include "lib/posix/posix.h"

enum { NOT_RUN = PTHREAD_ONCE_INIT, RUNNING, DONE };

static os_mutex_t lock = OS_MUTEX_INITIALIZER(0);
static os_cond_t changed = OS_COND_INITIALIZER;

static void announce(pthread_once_t *once, int state)
{
    posix_lock(&lock);
    __atomic_store_n(once, state, __ATOMIC_RELEASE);
    os_cond_broadcast(&changed);
    os_mutex_unlock(&lock);
}

/* If the routine ends its thread, the next caller has to run it. */
static void give_up(void *once)
{
    announce(once, NOT_RUN);
}

int pthread_once(pthread_once_t *once, void (*routine)(void))
{
    if (!once || !routine)
        return EINVAL;
    if (__atomic_load_n(once, __ATOMIC_ACQUIRE) == DONE)
        return 0;

    int error = posix_lock(&lock);

    while (!error && *once == RUNNING)
        error = posix_error(os_cond_wait(&changed, &lock, OS_FOREVER));

    const bool first = !error && *once == NOT_RUN;

    if (first)
        __atomic_store_n(once, RUNNING, __ATOMIC_RELAXED);
    os_mutex_unlock(&lock);
    if (first) {
        pthread_cleanup_push(give_up, once);
        routine();
        pthread_cleanup_pop(0);
        announce(once, DONE);
    }
    return error;
}
