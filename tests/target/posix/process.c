/* The calls that programs with threads make in passing: for watchdogs, identity and guards. */
#include "suite.h"

#include <pwd.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

static sem_t rung;

static void getpid_names_the_caller(void)
{
    struct sched_param param;
    struct timespec time;
    clockid_t clock;

    OK(sched_getparam(getpid(), &param));
    OK(sched_setparam(getpid(), &param));
    EQUAL(sched_getscheduler(getpid()), SCHED_OTHER);
    OK(sched_setscheduler(getpid(), SCHED_OTHER, &param));
    OK(sched_rr_get_interval(getpid(), &time));
    OK(clock_getcpuclockid(getpid(), &clock));
    OK(clock_gettime(clock, &time));
    FAILS(sched_getparam(INT_MAX, &param), ESRCH);
    EQUAL(sysconf(_SC_VERSION), _POSIX_VERSION);
}

static void *has_default_cancellation(void *arg)
{
    int old = -1;

    OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &old));
    EQUAL(old, PTHREAD_CANCEL_ENABLE);
    OK(pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, &old));
    EQUAL(old, PTHREAD_CANCEL_DEFERRED);
    pthread_testcancel();
    return arg;
}

static void each_thread_has_its_cancel_state(void)
{
    int old = -1;

    OK(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL));
    EQUAL(finish(start(has_default_cancellation, (void *)3)), 3);
    EQUAL(pthread_setcancelstate(-100, &old), EINVAL);
    EQUAL(pthread_setcanceltype(-100, &old), EINVAL);
    OK(pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, &old));
    EQUAL(old, PTHREAD_CANCEL_DISABLE);
}

static void ring(int number)
{
    if (number == SIGALRM)
        sem_post(&rung);
}

static void alarm_calls_the_handler(void)
{
    struct sigaction action = {.sa_handler = ring}, old;
    struct timespec due;

    OK(sem_init(&rung, 0, 0));
    FAILS(sigaction(SIGKILL, &action, NULL), EINVAL);
    OK(sigaction(SIGALRM, &action, NULL));
    OK(sigaction(SIGALRM, NULL, &old));
    TRUE(old.sa_handler == ring);
    EQUAL(alarm(1000), 0);
    TRUE(alarm(0) > 900);
    OK(clock_gettime(CLOCK_MONOTONIC, &due));
    due.tv_sec++;
    EQUAL(alarm(1000), 0);
    TRUE(alarm(1) > 900);
    while (sem_wait(&rung) != 0)
        EQUAL(errno, EINTR);
    TRUE(has_passed(CLOCK_MONOTONIC, &due));
    EQUAL(alarm(0), 0);
}

#ifndef __linux__
#pragma GCC diagnostic ignored "-Wattribute-warning"

static void what_is_left_out_says_so(void)
{
    EQUAL(pthread_cancel(pthread_self()), ENOSYS);
    OK(pthread_atfork(NULL, NULL, NULL));
    FAILS(fork(), ENOSYS);
    FAILS(wait(NULL), ECHILD);
    FAILS(waitpid(-1, NULL, 0), ECHILD);
    EQUAL(sysconf(_SC_MAPPED_FILES), -1);
    FAILS(mmap(NULL, 1, PROT_READ, MAP_SHARED, 0, 0), ENOSYS);
    OK(mlockall(MCL_CURRENT));
    FAILS(mlockall(0), EINVAL);
    EQUAL(getuid(), 0);
    FAILS(seteuid(1), EINVAL);
    TRUE(getpwent() == NULL);
}
#endif

void test_process(void)
{
    RUN(getpid_names_the_caller);
    RUN(each_thread_has_its_cancel_state);
    RUN(alarm_calls_the_handler);
#ifndef __linux__
    RUN(what_is_left_out_says_so);
#endif
}
