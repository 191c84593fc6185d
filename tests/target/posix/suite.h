/* The frame of the POSIX tests. They also run on Linux, so they use nothing of Cairn's. */
#ifndef TESTS_TARGET_POSIX_SUITE_H
#define TESTS_TARGET_POSIX_SUITE_H

#define _XOPEN_SOURCE 700

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define RUN(test) (test(), puts("ok " #test))
#define EQUAL(actual, expected) expect(__FILE__, __LINE__, (long)(actual), (long)(expected))
#define OK(call) EQUAL(call, 0)
#define TRUE(condition) EQUAL(!!(condition), 1)
#define FAILS(call, error) (EQUAL(call, -1), EQUAL(errno, error))

void expect(const char *file, int line, long actual, long expected);
pthread_t start(void *(*routine)(void *), void *arg);
long finish(pthread_t thread);

/* Two milliseconds from now; the next call overwrites it. */
const struct timespec *soon(clockid_t clock);
int has_passed(clockid_t clock, const struct timespec *time);
extern const struct timespec bad_time;

void test_threads(void);
void test_sync(void);
void test_scheduling(void);
void test_process(void);

#endif
