/*
 * The frame of the on-target tests. A suite's main() calls RUN() for each case. A case that leaves
 * memory or a task behind fails, and the first failure ends the run.
 *
 * With one CPU the suites run under -icount, where time follows the instructions. With several they
 * run in the host's time, where any step may take any time: so a case must wait for what it
 * expects, and can set no upper limit.
 */
#ifndef TESTS_TARGET_CHECK_H
#define TESTS_TARGET_CHECK_H

#include <os/task.h>

/* All below main(), which so decides when they run: by waiting, or by lowering itself. */
enum { LOW = 2, MEDIUM = 4, HIGH = 6, ABOVE_MAIN = OS_PRIORITY_MAIN + 1 };

enum { VIRTUAL_TIME = CONFIG_CPUS == 1 };

/* RUN() keeps main() and the tasks that it spawns to one CPU, so that they run in a known order. */
#define RUN(test) check_run(#test, test, OS_CPU(0))
#define RUN_ANYWHERE(test) check_run(#test, test, OS_CPU_ANY)

#define CHECK(condition) ((condition) ? (void)0 : check_failed(__LINE__, #condition))
#define CHECK_EQUAL(actual, expected) \
    check_equal(__LINE__, #actual, (int64_t)(actual), (int64_t)(expected))
#define CHECK_OK(call) CHECK_EQUAL(call, OS_OK)

/* Holds only if the machine keeps pace, and so is checked only in virtual time. */
#define CHECK_TIMELY(condition) CHECK((condition) || !VIRTUAL_TIME)

/* Holds by now in virtual time; in the host's, this sleeps until it does. */
#define CHECK_SOON(condition)                     \
    for (unsigned naps = 0; !(condition); naps++) \
    check_nap(__LINE__, #condition, naps)

/* A time-out that must not come by itself in the host's time. hurry() brings it on. */
#define DISTANT(duration) (VIRTUAL_TIME ? (duration) : OS_SEC(3600))

/* A sleep that is too long to sit through in the host's time. */
#define BRIEF(duration) (VIRTUAL_TIME ? (duration) : OS_MS(20))

/* Tasks note() a letter at each step; this checks the letters so far, and starts afresh. */
#define CHECK_NOTES(expected) check_notes(__LINE__, expected)
#define CHECK_NOTES_SOON(expected) (await_notes(sizeof(expected) - 1), CHECK_NOTES(expected))

void check_run(const char *name, void (*test)(void), unsigned affinity);
OS_NORETURN void check_failed(int line, const char *what);
void check_equal(int line, const char *what, int64_t actual, int64_t expected);
void check_notes(int line, const char *expected);
void check_nap(int line, const char *what, unsigned naps);
void await_notes(size_t count);

/* What is free once the caches have given back what they keep. */
size_t free_bytes(void);

void note(char letter);

/* A task that notes the first letter of its argument. */
int note_and_end(void *letter);

/* A task that is given no affinity gets the caller's. */
os_task_t *spawn(int priority, int (*entry)(void *), const void *arg);
os_task_t *spawn_with(os_task_config_t config);

/* Gives the exit status. */
int join(os_task_t *task);

/* Returns when every other task on the caller's one CPU waits, however slow the machine. */
void settle(void);

/* In the host's time, has a task's time-out expire now, and spins until it has. */
void hurry(os_task_t *task);

/* Keeps the CPU busy. */
void spin_for(os_time_t duration);

/* Runs a function as an interrupt handler, and returns when it has. */
void in_handler(void (*function)(void *), void *arg);

os_task_info_t info_of(os_task_t *task);

#endif
