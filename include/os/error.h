/* The result of every call that can fail: OS_OK, or a negative code. */
#ifndef OS_ERROR_H
#define OS_ERROR_H

#include <os/base.h>

OS_BEGIN_DECLS

enum {
    OS_OK = 0,
    OS_EINVAL = -1,      /* a wrong argument, or an object that is not initialised */
    OS_ENOMEM = -2,      /* not enough memory */
    OS_ETIMEDOUT = -3,   /* the time-out passed; OS_NO_WAIT passes at once */
    OS_ECONTEXT = -4,    /* not allowed from a handler, or the caller cannot block */
    OS_EBUSY = -5,       /* still in use */
    OS_EPERM = -6,       /* it belongs to someone else */
    OS_EDEADLOCK = -7,   /* the wait could never end */
    OS_EDESTROYED = -8,  /* the object was destroyed during the wait */
    OS_EOVERFLOW = -9,   /* a count is at its limit */
    OS_ENOENT = -10,     /* there is no such thing, or no more of them */
    OS_ENOTSUP = -11,    /* not on this board or in this build */
    OS_EKILLED = -12,    /* the task was killed */
    OS_EOWNERDEAD = -13, /* the mutex is now yours, but its last owner ended while holding it */
    OS_EIO = -14,        /* the device reported a failure */
    OS_ERANGE = -15,     /* beyond the end of the device */
    OS_EREADONLY = -16,  /* it cannot be written */
    OS_EFAULT = -17,     /* a process named memory that it cannot reach */
    OS_ENOEXEC = -18,    /* not a program that can run here */
};

/* Describes a code in a few words; never NULL. Any context; constant time. */
const char *os_strerror(int code);

OS_END_DECLS

#endif
