/* Mutexes, condition variables, read-write locks, barriers and semaphores. */
#include "suite.h"

#include <string.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t cond = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static pthread_barrier_t barrier;
static int waiting, released;

static void normal_mutex_blocks_its_owner(void)
{
    const struct timespec *end = soon(CLOCK_REALTIME);

    OK(pthread_mutex_timedlock(&mutex, &bad_time));
    EQUAL(pthread_mutex_trylock(&mutex), EBUSY);
    EQUAL(pthread_mutex_timedlock(&mutex, &bad_time), EINVAL);
    EQUAL(pthread_mutex_timedlock(&mutex, end), ETIMEDOUT);
    TRUE(has_passed(CLOCK_REALTIME, end));
    EQUAL(pthread_mutex_destroy(&mutex), EBUSY);
    OK(pthread_mutex_unlock(&mutex));
}

static void *meddle(void *held)
{
    EQUAL(pthread_mutex_unlock(held), EPERM);
    EQUAL(pthread_mutex_trylock(held), EBUSY);
    EQUAL(pthread_mutex_timedlock(held, soon(CLOCK_REALTIME)), ETIMEDOUT);
    return NULL;
}

static void *time_out(void *arg)
{
    (void)arg;
    return (void *)(long)pthread_mutex_timedlock(&mutex, soon(CLOCK_REALTIME));
}

static void owner_may_join_a_timed_waiter(void)
{
    OK(pthread_mutex_lock(&mutex));

    const pthread_t waiter = start(time_out, NULL);

    OK(sched_yield());
    EQUAL(finish(waiter), ETIMEDOUT);
    OK(pthread_mutex_unlock(&mutex));
}

static void other_mutexes_know_their_owner(void)
{
    pthread_mutexattr_t attr;
    pthread_mutex_t own;

    OK(pthread_mutexattr_init(&attr));
    EQUAL(pthread_mutexattr_settype(&attr, 99), EINVAL);
    for (int recursive = 0; recursive < 2; recursive++) {
        OK(pthread_mutexattr_settype(&attr, recursive ? PTHREAD_MUTEX_RECURSIVE
                                                      : PTHREAD_MUTEX_ERRORCHECK));
        OK(pthread_mutex_init(&own, &attr));
        OK(pthread_mutex_lock(&own));
        EQUAL(pthread_mutex_lock(&own), recursive ? 0 : EDEADLK);
        finish(start(meddle, &own));
        OK(pthread_mutex_unlock(&own));
        EQUAL(pthread_mutex_unlock(&own), recursive ? 0 : EPERM);
        EQUAL(pthread_mutex_unlock(&own), EPERM);
        OK(pthread_mutex_destroy(&own));
    }
}

static void *await_release(void *arg)
{
    OK(pthread_mutex_lock(&mutex));
    for (waiting++; !released;)
        OK(pthread_cond_wait(&cond, &mutex));
    OK(pthread_mutex_unlock(&mutex));
    return arg;
}

static void condition_may_go_after_broadcast(void)
{
    const pthread_t one = start(await_release, NULL), other = start(await_release, NULL);

    while (!released) {
        OK(sched_yield());
        OK(pthread_mutex_lock(&mutex));
        released = waiting == 2;
        OK(pthread_cond_broadcast(&cond));
        OK(pthread_mutex_unlock(&mutex));
    }
    OK(pthread_cond_destroy(&cond));
    finish(one);
    finish(other);
}

static void condition_times_out_on_its_clock(void)
{
    const struct timespec *end = soon(CLOCK_MONOTONIC);
    pthread_condattr_t attr;

    OK(pthread_condattr_init(&attr));
    EQUAL(pthread_condattr_setclock(&attr, CLOCK_THREAD_CPUTIME_ID), EINVAL);
    OK(pthread_condattr_setclock(&attr, CLOCK_MONOTONIC));
    OK(pthread_cond_init(&cond, &attr));
    OK(pthread_mutex_lock(&mutex));
    EQUAL(pthread_cond_timedwait(&cond, &mutex, &bad_time), EINVAL);
    EQUAL(pthread_cond_timedwait(&cond, &mutex, end), ETIMEDOUT);
    TRUE(has_passed(CLOCK_MONOTONIC, end));
    EQUAL(pthread_mutex_trylock(&mutex), EBUSY);
    OK(pthread_mutex_unlock(&mutex));
}

static void *read_then_write(void *tried)
{
    OK(pthread_rwlock_tryrdlock(&rwlock));
    OK(pthread_rwlock_unlock(&rwlock));
    EQUAL(pthread_rwlock_trywrlock(&rwlock), EBUSY);
    EQUAL(pthread_rwlock_timedwrlock(&rwlock, &bad_time), EINVAL);
    EQUAL(pthread_rwlock_timedwrlock(&rwlock, soon(CLOCK_REALTIME)), ETIMEDOUT);
    OK(sem_post(tried));
    OK(pthread_rwlock_wrlock(&rwlock));
    EQUAL(pthread_rwlock_rdlock(&rwlock), EDEADLK);
    OK(pthread_rwlock_unlock(&rwlock));
    return NULL;
}

static void readers_share_and_writers_wait(void)
{
    sem_t tried;

    OK(sem_init(&tried, 0, 0));
    OK(pthread_rwlock_rdlock(&rwlock));

    const pthread_t writer = start(read_then_write, &tried);

    OK(sem_wait(&tried));
    OK(pthread_rwlock_rdlock(&rwlock));
    OK(pthread_rwlock_unlock(&rwlock));
    OK(pthread_rwlock_unlock(&rwlock));
    finish(writer);
    OK(pthread_rwlock_destroy(&rwlock));
}

/* Gives how often it was the serial thread, which also destroys the barrier in the last round. */
static void *meet(void *arg)
{
    long serial = 0;

    (void)arg;
    for (int round = 1; round <= 10; round++) {
        if (pthread_barrier_wait(&barrier) == 0)
            continue;
        serial++;
        if (round == 10)
            OK(pthread_barrier_destroy(&barrier));
    }
    return (void *)serial;
}

static void barrier_picks_one_each_round(void)
{
    EQUAL(pthread_barrier_init(&barrier, NULL, 0), EINVAL);
    OK(pthread_barrier_init(&barrier, NULL, 3));

    const pthread_t one = start(meet, NULL), other = start(meet, NULL);
    const long own = (long)meet(NULL);

    EQUAL(own + finish(one) + finish(other), 10);
}

static void semaphore_counts(void)
{
    sem_t sem;
    int value;

    FAILS(sem_init(&sem, 0, SEM_VALUE_MAX + 1U), EINVAL);
    OK(sem_init(&sem, 0, SEM_VALUE_MAX));
    FAILS(sem_post(&sem), EOVERFLOW);
    OK(sem_destroy(&sem));
    OK(sem_init(&sem, 0, 1));
    OK(sem_getvalue(&sem, &value));
    EQUAL(value, 1);
    OK(sem_timedwait(&sem, &(struct timespec){0, 0}));
    FAILS(sem_trywait(&sem), EAGAIN);
    FAILS(sem_timedwait(&sem, &bad_time), EINVAL);
    FAILS(sem_timedwait(&sem, &(struct timespec){-1, 0}), ETIMEDOUT);
    FAILS(sem_timedwait(&sem, soon(CLOCK_REALTIME)), ETIMEDOUT);
}

static void *end_while_holding(void *held)
{
    OK(pthread_mutex_lock(held));
    return NULL;
}

static void mutex_stays_locked_when_its_owner_ends(void)
{
    pthread_mutex_t held = PTHREAD_MUTEX_INITIALIZER;

    finish(start(end_while_holding, &held));
    EQUAL(pthread_mutex_trylock(&held), EBUSY);
    EQUAL(pthread_mutex_trylock(&held), EBUSY);
    OK(pthread_mutex_unlock(&held));
    OK(pthread_mutex_trylock(&held));
    OK(pthread_mutex_unlock(&held));
#ifndef __linux__
    EQUAL(pthread_mutex_unlock(&held), EPERM);
    finish(start(end_while_holding, &held));
    EQUAL(pthread_mutex_trylock(&held), EBUSY);
    OK(pthread_mutex_lock(&held));
    OK(pthread_mutex_unlock(&held));
#endif
    OK(pthread_mutex_destroy(&held));
}

#ifndef __linux__
static void junk_objects_are_refused(void)
{
    pthread_barrier_t junk;
    pthread_spinlock_t spin;

    memset(&junk, 0x5a, sizeof junk);
    EQUAL(pthread_barrier_wait(&junk), EINVAL);
    EQUAL(pthread_barrier_destroy(&junk), EINVAL);
    memset(&spin, 0x5a, sizeof spin);
    EQUAL(pthread_spin_lock(&spin), EINVAL);
}
#endif

void test_sync(void)
{
    RUN(mutex_stays_locked_when_its_owner_ends);
#ifndef __linux__
    RUN(junk_objects_are_refused);
#endif
    RUN(normal_mutex_blocks_its_owner);
    RUN(owner_may_join_a_timed_waiter);
    RUN(other_mutexes_know_their_owner);
    RUN(condition_may_go_after_broadcast);
    RUN(condition_times_out_on_its_clock);
    RUN(readers_share_and_writers_wait);
    RUN(barrier_picks_one_each_round);
    RUN(semaphore_counts);
}
