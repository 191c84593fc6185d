/* Times the same allocate-and-free loop on one CPU and on two at once, in alternate rounds. */
#include <os/console.h>
#include <os/cpu.h>
#include <os/malloc.h>
#include <os/task.h>
#include <os/time.h>

#include <stdatomic.h>

enum { ROUNDS = 600, PASSES = 8, LIVE = 64, LARGEST = 256, MOST_CPUS = 2 };

/*
 * This also keeps the timer set. One that has run out stays pending, though masked, and QEMU then
 * takes its global lock whenever that core masks or unmasks interrupts.
 */
#define PATIENCE OS_MS(60000)

static atomic_uint absent;
static os_time_t started[MOST_CPUS], ended[MOST_CPUS];

static int loop(void *argument)
{
    void *live[LIVE];

    (void)argument;
    for (absent--; absent != 0;)
        continue;
    started[os_cpu_self()] = os_time_now();
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0; i < LIVE; i++) {
            live[i] = os_malloc(1 + i * 37 % LARGEST);
            if (!live[i])
                return OS_ENOMEM;
            *(char *)live[i] = 1;
        }
        for (size_t i = 0; i < LIVE; i++)
            os_free(live[i]);
    }
    ended[os_cpu_self()] = os_time_now();
    return OS_OK;
}

/* From the first start to the last end; 0 if something failed. */
static os_time_t time_on(unsigned cpus)
{
    os_task_t *tasks[MOST_CPUS];
    os_time_t first = OS_FOREVER, last = 0;

    absent = cpus;
    /* CPU 0 comes last, since its loop may keep this task from running. */
    for (unsigned cpu = cpus; cpu-- > 0;) {
        const os_task_config_t config = {.entry = loop, .affinity = OS_CPU(cpu)};

        if (os_task_create(&tasks[cpu], &config) != OS_OK)
            return 0;
    }
    for (unsigned cpu = 0; cpu < cpus; cpu++) {
        int status;

        if (os_task_join(tasks[cpu], &status, PATIENCE) != OS_OK || status != OS_OK)
            return 0;
        first = started[cpu] < first ? started[cpu] : first;
        last = ended[cpu] > last ? ended[cpu] : last;
    }
    return last - first;
}

int main(void)
{
    if (os_cpu_count() < MOST_CPUS || os_task_set_affinity(os_task_self(), OS_CPU(0)) != OS_OK) {
        os_printf("the second CPU did not come up\n");
        return 1;
    }
    for (int round = 0; round < ROUNDS; round++) {
        const os_time_t one = time_on(1), two = time_on(2);

        if (one == 0 || two == 0) {
            os_printf("a loop failed\n");
            return 1;
        }
        os_printf("round %llu %llu\n", (unsigned long long)one, (unsigned long long)two);
    }
    return 0;
}
