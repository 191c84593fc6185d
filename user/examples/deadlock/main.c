/*
 * Wrong on purpose: the reader waits for a sample while it holds the bus, and the sensor needs the
 * bus to take one. The kernel refuses a cycle of mutexes with OS_EDEADLOCK, but cannot see this
 * one, as a semaphore has no owner. docs/debugging.md finds it.
 */
#include <os/console.h>
#include <os/cpu.h>
#include <os/mutex.h>
#include <os/sem.h>
#include <os/task.h>

static os_mutex_t bus = OS_MUTEX_INITIALIZER(0);
static os_sem_t sample_ready = OS_SEM_INITIALIZER(0, 1);
static bool done;

static int read_sample(void *arg)
{
    (void)arg;
    os_mutex_lock(&bus, OS_FOREVER);
    os_sem_take(&sample_ready, OS_FOREVER); /* the mistake */
    os_mutex_unlock(&bus);
    done = true;
    return 0;
}

static int take_sample(void *arg)
{
    (void)arg;
    os_mutex_lock(&bus, OS_FOREVER);
    os_sem_give(&sample_ready);
    os_mutex_unlock(&bus);
    return 0;
}

int main(void)
{
    const os_task_config_t reader = {.name = "reader",
                                     .entry = read_sample,
                                     .priority = OS_PRIORITY_MAIN + 1,
                                     .affinity = OS_CPU(0)};
    const os_task_config_t sensor = {.name = "sensor",
                                     .entry = take_sample,
                                     .priority = OS_PRIORITY_MAIN + 2,
                                     .affinity = OS_CPU(0)};

    /* Each is more urgent than main() and shares its CPU, so it runs until it ends or waits. */
    os_task_set_affinity(os_task_self(), OS_CPU(0));
    if (os_task_create(NULL, &reader) != OS_OK || os_task_create(NULL, &sensor) != OS_OK)
        return 1;
    os_printf("%s\n", done ? "the sample was read" : "the reader and the sensor are stuck");
    return 0;
}
