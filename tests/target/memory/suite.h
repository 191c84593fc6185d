/* The parts of the memory suite. */
#ifndef SUITE_H
#define SUITE_H

void test_domains(void);
void test_contention(void);
void test_misuse(void);

#endif
