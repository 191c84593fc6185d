/* How an application ends, and the signals that it can raise to itself. */
#include <os/console.h>
#include <os/system.h>

#include "kernel/application.h"
#include "lib/libc/libc.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { SIGNAL_STATUS = 128 }; /* plus the signal, as a Unix shell reports it */
enum { OWN_PID = 1 };

/* picolibc would keep these in every task's thread-local storage, and for that task alone. */
static _sig_func_ptr handlers[NSIG];

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

void application_exit(int status)
{
    exit(status);
}

WEAK void _exit(int status)
{
    os_console_write("", 0); /* waits for a line that another task is sending */
    os_system_exit(status);
}

WEAK void abort(void)
{
    (void)raise(SIGABRT);
    _exit(SIGNAL_STATUS + SIGABRT);
}

WEAK _sig_func_ptr signal(int number, _sig_func_ptr handler)
{
    if (number <= 0 || number >= NSIG || number == SIGKILL || number == SIGSTOP) {
        errno = EINVAL;
        return SIG_ERR;
    }

    const _sig_func_ptr before = handlers[number];

    handlers[number] = handler;
    return before;
}

/* No signal is ever blocked, so the mask and the flags have nothing to act on. */
WEAK int sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (number <= 0 || number >= NSIG)
        return libc_fail(EINVAL);

    const _sig_func_ptr before = action ? signal(number, action->sa_handler) : handlers[number];

    if (before == SIG_ERR)
        return -1;
    if (old)
        *old = (struct sigaction){.sa_handler = before};
    return 0;
}

static bool is_harmless(int number)
{
    return number == 0 || number == SIGCHLD || number == SIGCONT || number == SIGURG ||
           number == SIGWINCH;
}

WEAK int raise(int number)
{
    if (number < 0 || number >= NSIG)
        return libc_fail(EINVAL);

    const _sig_func_ptr handler = handlers[number];

    if (handler == SIG_DFL && !is_harmless(number))
        _exit(SIGNAL_STATUS + number);
    if (handler != SIG_DFL && handler != SIG_IGN)
        handler(number);
    return 0;
}

WEAK pid_t getpid(void)
{
    return OWN_PID;
}

WEAK int kill(pid_t pid, int number)
{
    return pid == OWN_PID || pid == 0 ? raise(number) : libc_fail(ESRCH);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
