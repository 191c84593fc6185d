/* The one process: it belongs to root, has no relatives, and can neither fork nor map memory. */
#include <pwd.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/libc/libc.h"
#include "lib/posix/posix.h"

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
/* NOLINTBEGIN(readability-non-const-parameter): the standard gives the types */
#pragma GCC diagnostic ignored "-Wunused-parameter"

WEAK pid_t fork(void)
{
    return libc_fail(ENOSYS);
}

/* No fork() succeeds, so the handlers are never due. */
WEAK int pthread_atfork(void (*prepare)(void), void (*parent)(void), void (*child)(void))
{
    return 0;
}

WEAK pid_t waitpid(pid_t pid, int *status, int options)
{
    return libc_fail(ECHILD);
}

WEAK pid_t wait(int *status)
{
    return libc_fail(ECHILD);
}

WEAK pid_t getppid(void)
{
    return 0;
}

WEAK uid_t getuid(void)
{
    return 0;
}

WEAK uid_t geteuid(void)
{
    return 0;
}

WEAK int setuid(uid_t user)
{
    return user == 0 ? 0 : libc_fail(EINVAL);
}

WEAK int seteuid(uid_t user)
{
    return setuid(user);
}

/* The database of users is empty. */
WEAK struct passwd *getpwent(void)
{
    return NULL;
}

WEAK void setpwent(void)
{
}

WEAK void endpwent(void)
{
}

WEAK void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    errno = ENOSYS;
    return MAP_FAILED;
}

WEAK int munmap(void *address, size_t size)
{
    return libc_fail(ENOSYS);
}

/* Nothing is ever paged out. */
WEAK int mlockall(int flags)
{
    return flags && !(flags & ~(MCL_CURRENT | MCL_FUTURE)) ? 0 : libc_fail(EINVAL);
}

WEAK int munlockall(void)
{
    return 0;
}

/* NOLINTEND(readability-non-const-parameter) */
/* NOLINTEND(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
