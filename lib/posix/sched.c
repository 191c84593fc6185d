/*
 * Scheduling. The priorities of SCHED_FIFO and SCHED_RR are the kernel's own; SCHED_OTHER has just
 * one, which stands for main()'s.
 */
#include "lib/posix/thread.h"

static int own_priority(const struct thread *thread)
{
    return thread->policy == SCHED_OTHER ? OS_PRIORITY_MAIN : thread->priority;
}

int posix_task_priority(const struct thread *thread)
{
    int priority = OS_PRIORITY_MAX;

    while (priority > own_priority(thread) && !thread->ceilings[priority])
        priority--;
    return priority;
}

os_time_t posix_task_slice(const struct thread *thread)
{
    return thread->policy == SCHED_FIFO ? 0 : POSIX_TIME_SLICE;
}

/* Lets go of the lock too. */
static void apply_and_unlock(const struct thread *thread)
{
    if (!thread->ended) {
        os_task_set_time_slice(thread->task, posix_task_slice(thread));
        os_task_set_priority(thread->task, posix_task_priority(thread));
    }
    os_mutex_unlock(&posix_threads_lock);
}

int posix_ceiling_enter(int ceiling)
{
    struct thread *thread;
    int error = 0;

    if (posix_thread_lock(pthread_self(), &thread))
        return EAGAIN;
    if (thread->policy != SCHED_OTHER && thread->priority > ceiling)
        error = EINVAL;
    else if (thread->ceilings[ceiling] == UINT8_MAX)
        error = EAGAIN;
    else
        thread->ceilings[ceiling]++;
    apply_and_unlock(thread);
    return error;
}

void posix_ceiling_leave(int ceiling)
{
    struct thread *thread;

    if (posix_thread_lock(pthread_self(), &thread))
        return;
    thread->ceilings[ceiling]--;
    apply_and_unlock(thread);
}

int pthread_getschedparam(pthread_t id, int *policy, struct sched_param *param)
{
    struct thread *thread;
    const int error = policy && param ? posix_thread_lock(id, &thread) : EINVAL;

    if (error)
        return error;
    *policy = thread->policy;
    param->sched_priority = thread->priority;
    os_mutex_unlock(&posix_threads_lock);
    return 0;
}

/* Keeps the policy if `policy` is NULL. */
static int reschedule(pthread_t id, const int *policy, int priority)
{
    struct thread *thread;
    const int error = posix_thread_lock(id, &thread);

    if (error)
        return error;

    const int chosen = policy ? *policy : thread->policy;
    const bool valid = posix_is_priority(chosen, priority);

    if (valid) {
        thread->policy = chosen;
        thread->priority = priority;
    }
    apply_and_unlock(thread);
    return valid ? 0 : EINVAL;
}

int pthread_setschedparam(pthread_t id, int policy, const struct sched_param *param)
{
    const int error = param ? reschedule(id, &policy, param->sched_priority) : EINVAL;

    /* Unlike pthread_setschedprio(), this puts the caller behind its equals. */
    if (!error && id == pthread_self())
        os_task_yield();
    return error;
}

int pthread_setschedprio(pthread_t id, int priority)
{
    return reschedule(id, NULL, priority);
}

int sched_yield(void)
{
    return posix_report(posix_error(os_task_yield()));
}

int sched_get_priority_min(int policy)
{
    return posix_is_policy(policy) ? OS_PRIORITY_MIN : posix_report(EINVAL);
}

int sched_get_priority_max(int policy)
{
    if (policy == SCHED_OTHER)
        return 0;
    return posix_is_policy(policy) ? OS_PRIORITY_MAX : posix_report(EINVAL);
}

/* In the calls for a process, 0 and getpid() stand for the calling thread. */
int sched_setscheduler(pid_t pid, int policy, const struct sched_param *param)
{
    if (!posix_is_own_pid(pid))
        return posix_report(ESRCH);
    return posix_report(pthread_setschedparam(pthread_self(), policy, param));
}

static int get_scheduling(pid_t pid, int *policy, struct sched_param *param)
{
    if (!posix_is_own_pid(pid))
        return posix_report(ESRCH);
    return posix_report(pthread_getschedparam(pthread_self(), policy, param));
}

int sched_getscheduler(pid_t pid)
{
    struct sched_param param;
    int policy = -1;

    get_scheduling(pid, &policy, &param);
    return policy;
}

int sched_setparam(pid_t pid, const struct sched_param *param)
{
    const int policy = sched_getscheduler(pid);

    return policy < 0 ? -1 : sched_setscheduler(pid, policy, param);
}

int sched_getparam(pid_t pid, struct sched_param *param)
{
    int policy;

    return get_scheduling(pid, &policy, param);
}

int sched_rr_get_interval(pid_t pid, struct timespec *interval)
{
    if (!posix_is_own_pid(pid))
        return posix_report(ESRCH);
    if (!interval)
        return posix_report(EINVAL);
    *interval = posix_to_timespec(POSIX_TIME_SLICE);
    return 0;
}
