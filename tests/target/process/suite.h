/* What the files of the process suite share. */
#ifndef TESTS_TARGET_PROCESS_SUITE_H
#define TESTS_TARGET_PROCESS_SUITE_H

#include <os/process.h>

#include "check.h"

enum { LIMIT = 100 };

/* A probe receives from the first and sends to the second. Each holds one long. */
extern os_queue_t inbox, outbox;

/* These run a part of tests/programs/probe. */
unsigned start_with(os_process_config_t config, const char *part, unsigned seed);
unsigned start(const char *part);

os_process_info_t finish(unsigned pid);
int status_of(unsigned pid);
void kill_and_finish(unsigned pid);

void test_life(void);
void test_isolation(void);

#endif
