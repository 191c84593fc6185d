/* Tests the clocks, runs the other tests, and ends by way of pthread_exit(). */
#include "suite.h"

const struct timespec bad_time = {0, 1000000000};

void expect(const char *file, int line, long actual, long expected)
{
    if (actual == expected)
        return;
    printf("FAIL %s:%d: %ld, not %ld\n", file, line, actual, expected);
    exit(1);
}

pthread_t start(void *(*routine)(void *), void *arg)
{
    pthread_t thread;

    OK(pthread_create(&thread, NULL, routine, arg));
    return thread;
}

long finish(pthread_t thread)
{
    void *result;

    OK(pthread_join(thread, &result));
    return (long)result;
}

const struct timespec *soon(clockid_t clock)
{
    static _Thread_local struct timespec time;

    OK(clock_gettime(clock, &time));
    time.tv_nsec += 2000000;
    time.tv_sec += time.tv_nsec / 1000000000;
    time.tv_nsec %= 1000000000;
    return &time;
}

int has_passed(clockid_t clock, const struct timespec *time)
{
    struct timespec now;

    OK(clock_gettime(clock, &now));
    return now.tv_sec == time->tv_sec ? now.tv_nsec >= time->tv_nsec : now.tv_sec > time->tv_sec;
}

static void sleeps_last_long_enough(void)
{
    const struct timespec *end = soon(CLOCK_MONOTONIC);

    OK(nanosleep(&(struct timespec){0, 2000000}, NULL));
    TRUE(has_passed(CLOCK_MONOTONIC, end));
    end = soon(CLOCK_REALTIME);
    OK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, end, NULL));
    TRUE(has_passed(CLOCK_REALTIME, end));
#ifndef __linux__ /* whose clocks are never so near to 0 */
    OK(clock_nanosleep(CLOCK_REALTIME, TIMER_ABSTIME, &(struct timespec){-3, 0}, NULL));
#endif
    OK(sleep(0));
    FAILS(nanosleep(&bad_time, NULL), EINVAL);
    FAILS(nanosleep(&(struct timespec){-1, 0}, NULL), EINVAL);
    EQUAL(clock_nanosleep(9999, 0, end, NULL), EINVAL);
}

static void clocks_advance(void)
{
    clockid_t clocks[] = {0, CLOCK_THREAD_CPUTIME_ID, CLOCK_PROCESS_CPUTIME_ID, CLOCK_MONOTONIC};
    struct timespec step;

    OK(pthread_getcpuclockid(pthread_self(), &clocks[0]));
    for (int i = 0; i < 4; i++) {
        OK(clock_getres(clocks[i], &step));
        TRUE(step.tv_sec == 0 && step.tv_nsec > 0);
        for (const struct timespec *end = soon(clocks[i]); !has_passed(clocks[i], end);)
            continue;
    }
    FAILS(clock_gettime(9999, &step), EINVAL);
    FAILS(clock_settime(CLOCK_MONOTONIC, &step), EINVAL);
    EQUAL(sysconf(_SC_THREAD_STACK_MIN) % sysconf(_SC_PAGESIZE), 0);
    FAILS(sysconf(-1), EINVAL);
}

static pthread_t main_thread;
static int outlived_main;

static void *outlive_main(void *arg)
{
    EQUAL(finish(main_thread), 7);
    outlived_main = 1;
    return arg;
}

static void at_exit(void)
{
    puts(outlived_main ? "ok the last thread ends the program" : "FAIL ended early");
}

int main(void)
{
    RUN(sleeps_last_long_enough);
    RUN(clocks_advance);
    test_threads();
    test_sync();
    test_scheduling();
    test_process();
    main_thread = pthread_self();
    OK(atexit(at_exit));
    start(outlive_main, NULL);
    pthread_exit((void *)7);
}
