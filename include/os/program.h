/* For programs that run as processes: the calls of <os/syscall.h> as functions. */
#ifndef OS_PROGRAM_H
#define OS_PROGRAM_H

#include <os/syscall.h>

/* Raw bytes, past stdin's line editing. Gives how many were read. */
static inline long os_sys_read(void *buffer, size_t size, os_time_t timeout)
{
    return os_syscall(OS_SYS_READ, (long)buffer, (long)size, timeout, 0);
}

/* At once, past stdout's buffer. Gives `size`. */
static inline long os_sys_write(const void *text, size_t size)
{
    return os_syscall(OS_SYS_WRITE, (long)text, (long)size, 0, 0);
}

static inline int os_sys_sleep(os_time_t duration)
{
    return (int)os_syscall(OS_SYS_SLEEP, duration, 0, 0, 0);
}

static inline int os_sys_yield(void)
{
    return (int)os_syscall(OS_SYS_YIELD, 0, 0, 0, 0);
}

static inline os_time_t os_sys_time(void)
{
    return os_syscall(OS_SYS_TIME, 0, 0, 0, 0);
}

/* Maps at *address, or anywhere if that is NULL. Only success sets *address. */
static inline int os_sys_map(void **address, size_t size)
{
    long result = os_syscall(OS_SYS_MAP, (long)*address, (long)size, 0, 0);

    if (result < 0)
        return (int)result;
    *address = (void *)result;
    return OS_OK;
}

static inline int os_sys_unmap(void *address, size_t size)
{
    return (int)os_syscall(OS_SYS_UNMAP, (long)address, (long)size, 0, 0);
}

static inline int os_sys_send(int handle, const void *message, size_t size, os_time_t timeout)
{
    return (int)os_syscall(OS_SYS_SEND, handle, (long)message, (long)size, timeout);
}

static inline int os_sys_receive(int handle, void *message, size_t size, os_time_t timeout)
{
    return (int)os_syscall(OS_SYS_RECEIVE, handle, (long)message, (long)size, timeout);
}

#endif
