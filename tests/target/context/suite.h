/* What the files of the context suite share. */
#ifndef SUITE_H
#define SUITE_H

#include <os/time.h>

/* Timer interrupts at ever-changing short intervals. Each calls `also`, unless that is NULL. */
void storm_start(void (*also)(void));

/* Gives how many there were. */
unsigned storm_stop(void);

/* How often it has struck so far. */
unsigned storm_strikes(void);

void test_registers(void);
void test_thread_local(void);
void test_stacks(void);

#endif
