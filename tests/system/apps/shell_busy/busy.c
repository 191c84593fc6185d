/* The shell, with more tasks than `top` has rows. It is linked with --wrap=main. */
#include <os/task.h>

enum { SLEEPERS = 20 };

static void spin(os_time_t duration)
{
    const os_time_t end = os_time_now() + duration;

    while (os_time_now() < end)
        continue;
}

/* Busy once, before the shell starts: no later interval may count that. */
static int sleeper(void *arg)
{
    (void)arg;
    spin(OS_US(500));
    return os_sleep(OS_FOREVER);
}

/* Busy for a quarter of the time. */
static int worker(void *arg)
{
    (void)arg;
    for (os_time_t next = os_time_now(); os_sleep_until(next) == OS_OK; next += OS_MS(1))
        spin(OS_US(250));
    return 1;
}

static void start(const char *name, int (*entry)(void *))
{
    os_task_create(NULL,
                   &(os_task_config_t){.name = name, .entry = entry, .priority = OS_PRIORITY_MAX});
}

/* NOLINTBEGIN(bugprone-reserved-identifier) */
int __real_main(void);
int __wrap_main(void);

int __wrap_main(void)
{
    for (int i = 0; i < SLEEPERS; i++)
        start("sleeper", sleeper);
    start("worker", worker);
    return __real_main();
}
/* NOLINTEND(bugprone-reserved-identifier) */
