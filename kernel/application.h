/* How the application starts and ends. */
#ifndef KERNEL_APPLICATION_H
#define KERNEL_APPLICATION_H

#include <os/base.h>

/* Runs the constructors, and then main() with the arguments that were linked in. */
OS_NORETURN void application_run(void);

/* Runs the destructors and stops the machine. The C library replaces it with exit(). */
OS_NORETURN void application_exit(int status);

/* Called by each task that ends itself. Does nothing unless POSIX threads are linked. */
void application_task_ends(void);

#endif
