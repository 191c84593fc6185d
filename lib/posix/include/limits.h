/* Adds the limits of threads and semaphores to picolibc's header. */
#pragma GCC system_header
#include_next <limits.h>

#include <sys/features.h>

#if __POSIX_VISIBLE
#include <sys/_pthread_limits.h>
#endif
