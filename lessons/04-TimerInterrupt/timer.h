/* The clock, and an interrupt at regular intervals: the tick. */
#pragma once

#include <stdint.h>

#define TIMER_HZ 10000000            /* how fast the clock of QEMU's virt machine counts */
#define TICK_LENGTH (TIMER_HZ / 100) /* 10 ms */

/* Ticks so far. Volatile, since it changes behind the back of the code that reads it. */
extern volatile unsigned ticks;

uint64_t timer_now(void);
void timer_init(void);
void timer_interrupt(void);
