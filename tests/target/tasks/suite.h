/* The parts of the task suite. */
#ifndef SUITE_H
#define SUITE_H

void test_scheduling(void);
void test_lifetime(void);
void test_resources(void);

#endif
