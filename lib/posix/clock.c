/* Reading the clocks. */
#include "lib/posix/thread.h"

/* A thread's clock is its id above this. */
enum { THREAD_CLOCKS = 1 << 16 };

/* All the time that was not spent idle. */
static os_time_t busy_time(void)
{
    os_task_info_t info;
    os_time_t idle = 0;
    int cpus = 0;

    for (unsigned id = 0; os_task_next(id, &info) == OS_OK; id = info.id) {
        if (info.priority < OS_PRIORITY_MIN) {
            idle += info.cpu_time;
            cpus++;
        }
    }
    return cpus * os_time_now() - idle;
}

static int task_time(os_task_t *task, os_time_t *time)
{
    os_task_info_t info;
    const int result = os_task_info(task, &info);

    if (result == OS_OK)
        *time = info.cpu_time;
    return posix_error(result);
}

static int read_clock(clockid_t clock, os_time_t *time)
{
    struct thread *thread;

    if (clock == CLOCK_THREAD_CPUTIME_ID)
        return task_time(os_task_self(), time);
    if (clock == CLOCK_PROCESS_CPUTIME_ID || posix_is_wall_clock(clock)) {
        *time = posix_is_wall_clock(clock) ? os_time_now() : busy_time();
        return 0;
    }
    if (clock < THREAD_CLOCKS || posix_thread_lock(clock - THREAD_CLOCKS, &thread))
        return EINVAL;

    const int error = task_time(thread->task, time);

    os_mutex_unlock(&posix_threads_lock);
    return error;
}

int clock_gettime(clockid_t clock_id, struct timespec *tp)
{
    os_time_t time = 0;
    const int error = tp ? read_clock(clock_id, &time) : EINVAL;

    if (!error)
        *tp = posix_to_timespec(time);
    return posix_report(error);
}

int clock_getres(clockid_t clock_id, struct timespec *res)
{
    os_time_t time;
    const int error = read_clock(clock_id, &time);

    if (!error && res)
        *res = posix_to_timespec(os_time_resolution());
    return posix_report(error);
}

/* Nobody has the privilege: deadlines are kept in the kernel's time, which never jumps. */
int clock_settime(clockid_t clock_id, const struct timespec *tp)
{
    os_time_t time;

    return posix_report(clock_id != CLOCK_REALTIME || posix_from_timespec(tp, &time) ? EINVAL
                                                                                     : EPERM);
}

int clock_getcpuclockid(pid_t pid, clockid_t *clock_id)
{
    if (!posix_is_own_pid(pid))
        return ESRCH;
    if (!clock_id)
        return EINVAL;
    *clock_id = CLOCK_PROCESS_CPUTIME_ID;
    return 0;
}

int pthread_getcpuclockid(pthread_t id, clockid_t *clock)
{
    struct thread *thread;
    const int error = clock ? posix_thread_lock(id, &thread) : EINVAL;

    if (error)
        return error;
    os_mutex_unlock(&posix_threads_lock);
    *clock = THREAD_CLOCKS + id;
    return 0;
}
