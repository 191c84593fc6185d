/* The C library, as far as a program can check it by itself. test_libc.py looks from outside. */
#define _GNU_SOURCE
#include <os/malloc.h>

#include "check.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/lock.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

#define CHECK_FAILS(call, result, code) \
    (errno = 0, CHECK((call) == (result)), CHECK_EQUAL(errno, code))

static volatile size_t too_much = SIZE_MAX / 2;

static void numbers_are_formatted_and_scanned(void)
{
    char text[64];
    volatile double two = 2;

    CHECK(snprintf(text, sizeof text, "%.4f %g %lld", sqrt(two), 1e100, -(1LL << 62)) > 0);
    CHECK(strcmp(text, "1.4142 1e+100 -4611686018427387904") == 0);
    CHECK(strtod("2.5e3", NULL) == 2500);
}

static void longjmp_returns(void)
{
    static jmp_buf back;
    static int passes;

    if (setjmp(back) != 7) {
        passes++;
        longjmp(back, 7);
    }
    CHECK_EQUAL(passes, 1);
}

static void check_ours(void *allocation, size_t alignment)
{
    CHECK(os_malloc_layer(allocation) != OS_MALLOC_NONE);
    CHECK_EQUAL((uintptr_t)allocation % alignment, 0);
    CHECK(mallinfo().uordblks > 0);
    free(allocation);
}

static void every_allocation_is_ours(void)
{
    void *aligned = NULL;
    char *text = NULL;

    check_ours(memalign(64, 10), 64);
    check_ours(valloc(10), getpagesize());
    check_ours(pvalloc(10), getpagesize());
    check_ours(reallocarray(NULL, 3, 5), 16);
    check_ours(strdup("text"), 16);
    CHECK_EQUAL(asprintf(&text, "%d", 123), 3);
    check_ours(text, 16);
    CHECK_EQUAL(posix_memalign(&aligned, 128, 1), 0);
    check_ours(aligned, 128);
    CHECK_EQUAL(posix_memalign(&aligned, 2, 1), EINVAL);
    CHECK_EQUAL(posix_memalign(&aligned, 64, too_much), ENOMEM);
}

static void fail_to_allocate(void *arg)
{
    (void)arg;
    CHECK(!os_malloc(too_much));
}

static int fail_in_task(void *arg)
{
    fail_to_allocate(arg);
    return errno;
}

static void failures_set_the_callers_errno(void)
{
    CHECK_FAILS(malloc(too_much), NULL, ENOMEM);
    CHECK_FAILS(calloc(too_much, 4), NULL, ENOMEM);
    CHECK_FAILS(pvalloc(too_much * 2), NULL, ENOMEM);
    CHECK_FAILS(memalign(too_much, 1), NULL, EINVAL);
    CHECK_FAILS((intptr_t)sbrk(16), -1, ENOMEM);
    errno = EDOM;
    in_handler(fail_to_allocate, NULL);
    CHECK_EQUAL(join(spawn(LOW, fail_in_task, NULL)), ENOMEM);
    CHECK_EQUAL(errno, EDOM);
}

static void file_calls_fail(void)
{
    struct stat status;
    fpos_t position;

    CHECK_FAILS(fopen("a", "r"), NULL, ENOENT);
    CHECK_FAILS(fopen("a", "w"), NULL, EROFS);
    CHECK_FAILS(remove("a"), -1, ENOENT);
    CHECK_FAILS(rename("a", "b"), -1, ENOENT);
    CHECK_FAILS(stat("a", &status), -1, ENOENT);
    CHECK_FAILS(tmpfile(), NULL, EROFS);
    CHECK_FAILS(write(3, "a", 1), -1, EBADF);
    CHECK_FAILS(lseek(0, 0, SEEK_SET), -1, ESPIPE);
    CHECK_FAILS(fgetpos(stdout, &position), -1, ESPIPE);
    CHECK(isatty(fileno(stdin)) && fileno(stderr) == 2 && !isatty(3));
    CHECK(!getenv("HOME"));
}

static void clocks_count_from_the_reset(void)
{
    struct timeval now;
    struct tms used;
    const clock_t before = clock();

    os_sleep(OS_SEC(2));
    CHECK((clock() - before) / (CLOCKS_PER_SEC / 10) >= 20);
    CHECK_TIMELY((clock() - before) / (CLOCKS_PER_SEC / 10) == 20);
    CHECK(times(&used) > before && used.tms_utime > before);

    const os_time_t earliest = os_time_now() / OS_SEC(1);

    CHECK_EQUAL(gettimeofday(&now, NULL), 0);

    const time_t seconds = time(NULL);

    CHECK(earliest <= now.tv_sec && now.tv_sec <= seconds && seconds <= os_time_now() / OS_SEC(1));
}

static volatile sig_atomic_t caught;

static void on_signal(int number)
{
    caught = number;
}

static int raise_interrupt(void *arg)
{
    (void)arg;
    return raise(SIGINT);
}

static void a_signal_handler_serves_all_tasks(void)
{
    CHECK(signal(SIGINT, on_signal) == SIG_DFL);
    CHECK_EQUAL(join(spawn(LOW, raise_interrupt, NULL)), 0);
    CHECK_EQUAL(caught, SIGINT);
    CHECK_FAILS(signal(SIGKILL, on_signal), SIG_ERR, EINVAL);
}

static int note_under_lock(void *letter)
{
    __LIBC_LOCK();
    note_and_end(letter);
    __LIBC_UNLOCK();
    return 0;
}

static void the_library_lock_excludes(void)
{
    __LIBC_LOCK();

    os_task_t *other = spawn(ABOVE_MAIN, note_under_lock, "b");

    note_under_lock((void *)"a");
    __LIBC_UNLOCK();
    join(other);
    CHECK_NOTES("ab");
}

int main(void)
{
    RUN(numbers_are_formatted_and_scanned);
    RUN(longjmp_returns);
    RUN(every_allocation_is_ours);
    RUN(failures_set_the_callers_errno);
    RUN(file_calls_fail);
    RUN(clocks_count_from_the_reset);
    RUN(a_signal_handler_serves_all_tasks);
    RUN(the_library_lock_excludes);
    return 0;
}
