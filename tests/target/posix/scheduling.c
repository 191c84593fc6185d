/* Policies and priorities. */
#include "suite.h"

static atomic_int turn;

static void *answer(void *arg)
{
    for (turn = 1; turn != 2;)
        continue;
    return arg;
}

static void spinning_threads_take_turns(void)
{
    turn = 0;

    const pthread_t other = start(answer, NULL);

    while (turn != 1)
        continue;
    turn = 2;
    finish(other);
}

static int become(int policy, int priority)
{
    return pthread_setschedparam(pthread_self(), policy, &(struct sched_param){priority});
}

static void *report(void *arg)
{
    struct sched_param param;
    int policy;

    (void)arg;
    OK(pthread_getschedparam(pthread_self(), &policy, &param));
    return (void *)(policy * 100L + param.sched_priority);
}

static void wrong_priorities_are_refused(void)
{
    TRUE(sched_get_priority_max(SCHED_FIFO) - sched_get_priority_min(SCHED_FIFO) >= 31);
    FAILS(sched_get_priority_max(-1), EINVAL);
    EQUAL(become(SCHED_RR, sched_get_priority_max(SCHED_RR) + 1), EINVAL);
    EQUAL(finish(start(report, NULL)), SCHED_OTHER * 100);
}

static pthread_t start_at(int priority, void *(*routine)(void *), void *arg)
{
    pthread_attr_t attr;
    pthread_t thread;

    OK(pthread_attr_init(&attr));
    OK(pthread_attr_setinheritsched(&attr, PTHREAD_EXPLICIT_SCHED));
    OK(pthread_attr_setschedpolicy(&attr, SCHED_FIFO));
    OK(pthread_attr_setschedparam(&attr, &(struct sched_param){priority}));
    OK(pthread_create(&thread, &attr, routine, arg));
    return thread;
}

static void scheduling_is_inherited_or_explicit(void)
{
    EQUAL(finish(start(report, NULL)), SCHED_RR * 100 + 5);
    EQUAL(finish(start_at(9, report, NULL)), SCHED_FIFO * 100 + 9);
}

static void *try_lock(void *mutex)
{
    return (void *)(long)pthread_mutex_lock(mutex);
}

static void ceiling_refuses_the_more_urgent(void)
{
    pthread_mutexattr_t attr;
    pthread_mutex_t mutex;
    int old;

    OK(pthread_mutexattr_init(&attr));
    OK(pthread_mutexattr_setprotocol(&attr, PTHREAD_PRIO_PROTECT));
    OK(pthread_mutexattr_setprioceiling(&attr, 7));
    OK(pthread_mutex_init(&mutex, &attr));
    OK(pthread_mutex_setprioceiling(&mutex, 8, &old));
    EQUAL(old, 7);
    OK(pthread_mutex_lock(&mutex));
    OK(pthread_mutex_unlock(&mutex));
    EQUAL(finish(start_at(9, try_lock, &mutex)), EINVAL);
}

#ifndef __linux__ /* where the order depends on the number of CPUs, and readers go first */
#include <os/task.h>

static pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
static os_task_t *_Atomic newcomer;

/* Odd digits read, and even ones write. */
static void *pass_through(void *digit)
{
    newcomer = os_task_self();
    OK((long)digit % 2 ? pthread_rwlock_rdlock(&rwlock) : pthread_rwlock_wrlock(&rwlock));
    turn = turn * 10 + (int)(long)digit;
    OK(pthread_rwlock_unlock(&rwlock));
    return NULL;
}

static pthread_t queue_up(int priority, void *digit)
{
    os_task_info_t info;

    newcomer = NULL;

    const pthread_t thread = start_at(priority, pass_through, digit);

    while (os_task_info(newcomer, &info) != OS_OK || info.state != OS_TASK_STATE_WAITING)
        OK(os_sleep(OS_MS(1)));
    return thread;
}

static void writers_go_first_among_equals(void)
{
    for (int urgent = 0; urgent < 2; urgent++) {
        turn = 0;
        OK(pthread_rwlock_wrlock(&rwlock));

        const pthread_t reader = queue_up(7 + urgent, (void *)1);
        const pthread_t writer = queue_up(7, (void *)2);

        OK(pthread_rwlock_unlock(&rwlock));
        finish(reader);
        finish(writer);
        EQUAL(turn, urgent ? 12 : 21);
    }
}
#endif

void test_scheduling(void)
{
    RUN(spinning_threads_take_turns);
    RUN(wrong_priorities_are_refused);
    if (become(SCHED_RR, 9) == EPERM) {
        puts("skipped the real-time policies, which need a privilege here");
        return;
    }
    OK(pthread_setschedprio(pthread_self(), 5));
    RUN(spinning_threads_take_turns);
    RUN(scheduling_is_inherited_or_explicit);
    RUN(ceiling_refuses_the_more_urgent);
#ifndef __linux__
    RUN(writers_go_first_among_equals);
#endif
    OK(become(SCHED_OTHER, 0));
}
