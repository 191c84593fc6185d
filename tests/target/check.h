/*
 * The frame of the on-target tests. A suite's main() calls RUN() for each case. A case that leaves
 * memory or a task behind fails, and the first failure ends the run.
 */
#ifndef TESTS_TARGET_CHECK_H
#define TESTS_TARGET_CHECK_H

#include <os/task.h>

/* All below main(), which so decides when they run: by waiting, or by lowering itself. */
enum { LOW = 2, MEDIUM = 4, HIGH = 6, ABOVE_MAIN = OS_PRIORITY_MAIN + 1 };

#define RUN(test) check_run(#test, test)
#define CHECK(condition) ((condition) ? (void)0 : check_failed(__LINE__, #condition))
#define CHECK_EQUAL(actual, expected) \
    check_equal(__LINE__, #actual, (int64_t)(actual), (int64_t)(expected))
#define CHECK_OK(call) CHECK_EQUAL(call, OS_OK)

/* Tasks note() a letter at each step; this checks the letters so far, and starts afresh. */
#define CHECK_NOTES(expected) check_notes(__LINE__, expected)

void check_run(const char *name, void (*test)(void));
OS_NORETURN void check_failed(int line, const char *what);
void check_equal(int line, const char *what, int64_t actual, int64_t expected);
void check_notes(int line, const char *expected);

/* What is free once the caches have given back what they keep. */
size_t free_bytes(void);

void note(char letter);

/* A task that notes the first letter of its argument. */
int note_and_end(void *letter);

os_task_t *spawn(int priority, int (*entry)(void *), const void *arg);
os_task_t *spawn_with(os_task_config_t config);

/* Gives the exit status. */
int join(os_task_t *task);

/* Returns when every other task waits, however slow the machine. */
void settle(void);

/* Keeps the CPU busy. */
void spin_for(os_time_t duration);

/* Runs a function as an interrupt handler, and returns when it has. */
void in_handler(void (*function)(void *), void *arg);

os_task_info_t info_of(os_task_t *task);

#endif
