/*
 * alarm(), as a watchdog. Nothing can interrupt a thread, so the signal is raised by a task of its
 * own, which lives only while an alarm is set.
 */
#include <os/console.h>

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/libc/libc.h"
#include "lib/posix/posix.h"

static os_mutex_t lock = OS_MUTEX_INITIALIZER(0);
static os_cond_t changed = OS_COND_INITIALIZER;
static os_time_t due; /* 0 for no alarm */
static bool watched;

static int watch(void *arg)
{
    (void)arg;
    posix_lock(&lock);
    while (due > os_time_now())
        os_cond_wait(&changed, &lock, posix_time_left(due));

    const bool rings = due != 0;

    due = 0;
    watched = false;
    os_mutex_unlock(&lock);
    return rings ? raise(SIGALRM) : 0;
}

/* alarm() has no way to report a failure. */
static void require(int error)
{
    if (!error)
        return;
    os_printf("alarm: %s\n", error == EAGAIN ? "no memory for its task" : "the caller cannot wait");
    abort();
}

WEAK unsigned alarm(unsigned secs)
{
    static const os_task_config_t watcher = {
        .name = "alarm",
        .entry = watch,
        .priority = OS_PRIORITY_MAX,
        .flags = OS_TASK_DETACHED,
        .stack_size = CONFIG_PTHREAD_STACK,
    };

    require(posix_lock(&lock));

    const os_time_t left = posix_time_left(due);

    due = secs ? os_time_now() + OS_SEC(secs) : 0;
    if (due && !watched) {
        require(posix_error(os_task_create(NULL, &watcher)));
        watched = true;
    }
    os_cond_signal(&changed);
    os_mutex_unlock(&lock);
    return (unsigned)((left + OS_SEC(1) - 1) / OS_SEC(1));
}
