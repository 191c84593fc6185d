/* Private: the limits that <limits.h>, <pthread.h> and <semaphore.h> share. */
#ifndef _SYS_PTHREAD_LIMITS_H
#define _SYS_PTHREAD_LIMITS_H

/* The build lowers it where the default stack is smaller still. */
#ifndef PTHREAD_STACK_MIN
#define PTHREAD_STACK_MIN 4096
#endif

#define PTHREAD_DESTRUCTOR_ITERATIONS 4
#define PTHREAD_KEYS_MAX 128
#define SEM_VALUE_MAX 2147483647

#define _POSIX_SEM_NSEMS_MAX 256
#define _POSIX_SEM_VALUE_MAX 32767
#define _POSIX_THREAD_DESTRUCTOR_ITERATIONS 4
#define _POSIX_THREAD_KEYS_MAX 128
#define _POSIX_THREAD_THREADS_MAX 64

#endif
