/* No thread can be cancelled, but code that guards itself against cancellation runs as it is. */
#include "lib/libc/libc.h"
#include "lib/posix/posix.h"

static _Thread_local int own_state = PTHREAD_CANCEL_ENABLE, own_type = PTHREAD_CANCEL_DEFERRED;

static int exchange(int *setting, int value, int *old)
{
    if (old)
        *old = *setting;
    *setting = value;
    return 0;
}

WEAK int pthread_setcancelstate(int state, int *old)
{
    if (state != PTHREAD_CANCEL_ENABLE && state != PTHREAD_CANCEL_DISABLE)
        return EINVAL;
    return exchange(&own_state, state, old);
}

WEAK int pthread_setcanceltype(int type, int *old)
{
    if (type != PTHREAD_CANCEL_DEFERRED && type != PTHREAD_CANCEL_ASYNCHRONOUS)
        return EINVAL;
    return exchange(&own_type, type, old);
}

WEAK void pthread_testcancel(void)
{
}

WEAK int pthread_cancel(pthread_t id)
{
    (void)id;
    return ENOSYS;
}
