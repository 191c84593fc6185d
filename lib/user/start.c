/* How a program starts and ends. The kernel enters it as a C function, so it needs no assembly. */
#include <os/program.h>

#include "kernel/fault.h"

#include <errno.h>
#include <picotls.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIGNAL_STATUS = 128 }; /* plus the signal, as a Unix shell reports it */

extern char __tls_base[];

int main(int argc, char **argv);
void __libc_init_array(void);
OS_NORETURN void _start(int argc, char **argv);

void _start(int argc, char **argv)
{
    _set_tls(__tls_base);
    __libc_init_array();
    exit(main(argc, argv));
}

void _exit(int status)
{
    (void)fflush(stdout);
    for (;;)
        os_syscall(OS_SYS_EXIT, status, 0, 0, 0);
}

pid_t getpid(void)
{
    return (pid_t)os_syscall(OS_SYS_PID, 0, 0, 0, 0);
}

/* Where raise(), and so abort() and assert(), end up if the program has set no handler. */
int kill(pid_t pid, int number)
{
    if (pid != getpid()) {
        errno = EPERM;
        return -1;
    }
    if (number != 0)
        _exit(SIGNAL_STATUS + number);
    return 0;
}

/* The heap reports corruption through this, here as in the kernel. */
void fault_fatal(os_fault_kind_t kind, const char *cause, const void *address)
{
    (void)kind;
    (void)fputs("heap: ", stderr);
    (void)fputs(cause, stderr);
    (void)fputs(" at 0x", stderr);
    /* By hand, so that a program with malloc need not carry printf. */
    for (int shift = 60; shift >= 0; shift -= 4)
        (void)fputc("0123456789abcdef"[(uintptr_t)address >> shift & 15], stderr);
    (void)fputc('\n', stderr);
    abort();
}
