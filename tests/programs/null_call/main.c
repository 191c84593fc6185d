/* Prints what the cheapest system call costs. Under -icount a nanosecond is an instruction. */
#include <os/syscall.h>

#include <stdio.h>

enum { CALLS = 20000 };

int main(void)
{
    const long start = os_syscall(OS_SYS_TIME, 0, 0, 0, 0);

    for (int i = 0; i < CALLS; i++)
        os_syscall(OS_SYS_PID, 0, 0, 0, 0);

    const long tenths = (os_syscall(OS_SYS_TIME, 0, 0, 0, 0) - start) * 10 / CALLS;

    printf("syscall %ld.%ld\n", tenths / 10, tenths % 10);
    return 0;
}
