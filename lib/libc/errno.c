/* errno, and how a failed allocation sets it. An image that never reads errno has none. */
#include <os/irq.h>

#include "kernel/hook.h"
#include "kernel/mm/malloc.h"

#include <errno.h>

_Thread_local int errno;

/* A handler runs with the thread pointer of the task that it interrupted. */
static __attribute__((used)) void set_errno(int os_error)
{
    if (!os_irq_in_handler())
        errno = os_error == OS_EINVAL ? EINVAL : ENOMEM;
}

typedef void errno_setter_t(int os_error);

HOOK_DECLARE(errno_setter, errno_setter_t);
HOOK_SET(errno_setter, set_errno, errno);

void malloc_failed(int os_error)
{
    errno_setter_t *set = HOOK_GET(errno_setter);

    if (set)
        set(os_error);
}
