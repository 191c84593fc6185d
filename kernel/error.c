/* The words for each error code. */
#include <os/error.h>

#include "lib/compiler.h"

const char *os_strerror(int code)
{
    static const char *const texts[] = {
        [-OS_OK] = "ok",
        [-OS_EINVAL] = "invalid argument",
        [-OS_ENOMEM] = "out of memory",
        [-OS_ETIMEDOUT] = "timed out",
        [-OS_ECONTEXT] = "not allowed in this context",
        [-OS_EBUSY] = "in use",
        [-OS_EPERM] = "not the owner",
        [-OS_EDEADLOCK] = "would deadlock",
        [-OS_EDESTROYED] = "destroyed while waiting",
        [-OS_EOVERFLOW] = "count at its limit",
        [-OS_ENOENT] = "not found",
        [-OS_ENOTSUP] = "not supported",
        [-OS_EKILLED] = "killed",
        [-OS_EOWNERDEAD] = "the last owner ended",
        [-OS_EIO] = "input/output error",
        [-OS_ERANGE] = "out of range",
        [-OS_EREADONLY] = "read-only",
        [-OS_EFAULT] = "bad address",
        [-OS_ENOEXEC] = "not a runnable program",
    };

    return code <= 0 && code > -(int)ARRAY_SIZE(texts) ? texts[-code] : "unknown error";
}
