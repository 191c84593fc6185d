/* What the files of this suite share. */
#ifndef SUITE_H
#define SUITE_H

#include "check.h"

/* A way to wait, so that waiting.c can put every object through the same cases. */
struct kind {
    const char *name;
    void (*open)(void); /* leaves the object so that wait() has to wait */
    int (*wait)(os_time_t timeout);
    void (*wake)(void); /* enough for one wait() */
    int (*destroy)(void);
    bool forgets;    /* a wake() that finds no waiter leaves nothing for the next */
    bool tasks_only; /* a handler may not even try wait() */
    bool owned;      /* only main() can wake(), and each waiter wakes the next */
    bool no_reason;  /* every failure of wait() reads OS_ENOMEM */
};

extern const struct kind sem_kind, mutex_kind, cond_kind, receive_kind, send_kind, event_kind,
    pool_kind;

/* Long enough to set a case up in, and short enough to spin through. */
#define SOON (OS_US(200) + 2 * os_time_resolution())

/* The time from the start of a round of sweep() to the deadline that it races with. */
#define RACE_TIME (OS_US(10) + os_time_resolution())

/*
 * A round sets a deadline, calls dawdle(steps), acts, and tells whether it was ahead of the
 * deadline. This finds the steps at which the two meet, and plays every round near that.
 */
void sweep(bool (*round)(unsigned steps));
void dawdle(unsigned steps);

/* Starts a task, and returns when it and all others wait. */
os_task_t *start(int priority, int (*entry)(void *), const void *arg);

void kill_and_join(os_task_t *task);

void test_waiting(void);
void test_sem(void);
void test_mutex(void);
void test_inheritance(void);
void test_cond(void);
void test_queue(void);
void test_event(void);
void test_work(void);
void test_critical(void);
void test_irq(void);

#endif
