/* The parts of the time suite. */
#ifndef SUITE_H
#define SUITE_H

void test_timers(void);

/* Must come last: it leaves the clock at another rate. */
void test_hardware(void);

#endif
