/* Tasks that follow a script, so that a case with several mutexes fits on a page. */
#ifndef ACTOR_H
#define ACTOR_H

#include <os/cond.h>

#include "suite.h"

extern os_mutex_t mutexes[3];
extern os_cond_t actors_cond;

#define MUTEX(letter) (&mutexes[(letter) - 'A'])

/* Makes the mutexes and the condition variable new. */
void set_stage(void);
void set_stage_holding_a(void);

/*
 * Starts a task, and returns when all wait. It ends with the first error, or the script's end:
 *
 *     A B C  lock that mutex        T  lock A, but give up SOON      .  pause until proceed()
 *     a b c  unlock it              W  wait on the condition with A  digit  note() it
 */
os_task_t *act(int priority, const char *script);

/* Ends a pause, and returns when all wait again. */
void proceed(os_task_t *actor);

#define CHECK_PRIORITY(task, expected) CHECK_EQUAL(os_task_priority(task), expected)

#endif
