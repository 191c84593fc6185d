/* Adds the types of threads to picolibc's header. */
#pragma GCC system_header
#include_next <sys/types.h>

#if __POSIX_VISIBLE >= 199506
#include <sys/_pthread_types.h>
#endif
