/* kernel/fault.h on the host: faults are recorded for the test to look at. */
#ifndef TESTS_HOST_FAULTS_H
#define TESTS_HOST_FAULTS_H

#include <setjmp.h>

struct host_faults {
    unsigned count;
    char cause[160]; /* of the last one, like `address` */
    const void *address;
    jmp_buf *on_fatal; /* where the next panic or fatal fault goes; if NULL it aborts the test */
};

extern _Thread_local struct host_faults host_faults;

#endif
