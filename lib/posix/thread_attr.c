/* The attributes of threads. */
#include "lib/posix/thread.h"

int pthread_attr_init(pthread_attr_t *attr)
{
    if (!attr)
        return EINVAL;
    *attr = (pthread_attr_t){.__stack_size = CONFIG_PTHREAD_STACK, .__policy = SCHED_OTHER};
    return 0;
}

int pthread_attr_destroy(pthread_attr_t *attr)
{
    if (!attr)
        return EINVAL;
    attr->__stack_size = 0; /* which pthread_create() refuses */
    return 0;
}

int pthread_attr_getdetachstate(const pthread_attr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__detach_state;
    return 0;
}

int pthread_attr_setdetachstate(pthread_attr_t *attr, int value)
{
    if (!attr || (value != PTHREAD_CREATE_JOINABLE && value != PTHREAD_CREATE_DETACHED))
        return EINVAL;
    attr->__detach_state = value;
    return 0;
}

int pthread_attr_getguardsize(const pthread_attr_t *attr, size_t *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__guard_size;
    return 0;
}

int pthread_attr_setguardsize(pthread_attr_t *attr, size_t value)
{
    if (!attr)
        return EINVAL;
    attr->__guard_size = value;
    return 0;
}

int pthread_attr_getinheritsched(const pthread_attr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__inherit;
    return 0;
}

int pthread_attr_setinheritsched(pthread_attr_t *attr, int value)
{
    if (!attr || (value != PTHREAD_INHERIT_SCHED && value != PTHREAD_EXPLICIT_SCHED))
        return EINVAL;
    attr->__inherit = value;
    return 0;
}

int pthread_attr_getschedpolicy(const pthread_attr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__policy;
    return 0;
}

int pthread_attr_setschedpolicy(pthread_attr_t *attr, int value)
{
    if (!attr || !posix_is_policy(value))
        return EINVAL;
    attr->__policy = value;
    return 0;
}

int pthread_attr_getstacksize(const pthread_attr_t *attr, size_t *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = attr->__stack_size;
    return 0;
}

int pthread_attr_setstacksize(pthread_attr_t *attr, size_t value)
{
    if (!attr || value < PTHREAD_STACK_MIN)
        return EINVAL;
    attr->__stack_size = value;
    return 0;
}

int pthread_attr_getscope(const pthread_attr_t *attr, int *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = PTHREAD_SCOPE_SYSTEM;
    return 0;
}

int pthread_attr_setscope(pthread_attr_t *attr, int value)
{
    if (value == PTHREAD_SCOPE_PROCESS)
        return ENOTSUP;
    return attr && value == PTHREAD_SCOPE_SYSTEM ? 0 : EINVAL;
}

int pthread_attr_getschedparam(const pthread_attr_t *attr, struct sched_param *value)
{
    if (!attr || !value)
        return EINVAL;
    *value = (struct sched_param){.sched_priority = attr->__priority};
    return 0;
}

/* The policy may be set afterwards, so it is pthread_create() that checks the pair. */
int pthread_attr_setschedparam(pthread_attr_t *attr, const struct sched_param *value)
{
    if (!attr || !value || !posix_is_priority(SCHED_FIFO, value->sched_priority))
        return EINVAL;
    attr->__priority = value->sched_priority;
    return 0;
}

int pthread_attr_getstack(const pthread_attr_t *attr, void **stack, size_t *size)
{
    if (!attr || !stack)
        return EINVAL;
    *stack = attr->__stack;
    return pthread_attr_getstacksize(attr, size);
}

int pthread_attr_setstack(pthread_attr_t *attr, void *stack, size_t size)
{
    if (!stack || ((uintptr_t)stack | size) % _Alignof(os_task_t) ||
        pthread_attr_setstacksize(attr, size))
        return EINVAL;
    attr->__stack = stack;
    return 0;
}
