/* What the parts of the probe share. Each gives 0, or the line of the check that failed. */
#ifndef TESTS_PROGRAMS_PROBE_H
#define TESTS_PROGRAMS_PROBE_H

#include <os/syscall.h>

#define KERNEL_ADDRESS ((long)0xffffffc000200000)
#define MAP_START ((long)OS_SYS_MAP_START)
#define PAGE ((long)OS_SYS_PAGE_SIZE)

#define EXPECT(condition)    \
    do {                     \
        if (!(condition))    \
            return __LINE__; \
    } while (0)

/* The queues that the suite hands over. Their messages are one long. */
enum { INBOX, OUTBOX };

static inline long map(long address, long size)
{
    return os_syscall(OS_SYS_MAP, address, size, 0, 0);
}

static inline long unmap(long address, long size)
{
    return os_syscall(OS_SYS_UNMAP, address, size, 0, 0);
}

static inline long transfer(long call, long handle, const long *message, os_time_t timeout)
{
    return os_syscall(call, handle, (long)message, sizeof *message, timeout);
}

int bad_pointers(void);
int bad_handles(void);
int mapping(void);
int random_calls(void);

extern unsigned long seed;

#endif
