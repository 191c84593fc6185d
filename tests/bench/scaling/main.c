/* Times the same allocate-and-free loop on one CPU and on two at once, in alternate rounds. */
#include <os/console.h>
#include <os/cpu.h>
#include <os/malloc.h>
#include <os/task.h>
#include <os/time.h>

#include <stdatomic.h>

enum { ROUNDS = 20, PASSES = 8, LIVE = 64, LARGEST = 256, MOST_CPUS = 2 };

#define ROUND_TIME OS_MS(150) /* for each CPU in it */

static unsigned runners;
static atomic_uint arrivals, last_lap;
static os_time_t best_lap;

static void meet(unsigned meeting)
{
    for (arrivals++; arrivals < meeting * runners;)
        continue;
}

static void run_lap(void)
{
    char *live[LIVE];

    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t i = 0; i < LIVE; i++) {
            live[i] = os_malloc(1 + i * 37 % LARGEST);
            *live[i] = 1; /* a failure faults, and ends the run */
        }
        for (size_t i = 0; i < LIVE; i++)
            os_free(live[i]);
    }
}

/* CPU 0 times each lap, from before any CPU can start it until all have ended it. */
static int run_laps(void *argument)
{
    const bool timing = os_cpu_self() == 0;
    const os_time_t end = os_time_now() + ROUND_TIME * runners;

    (void)argument;
    for (unsigned lap = 1; lap <= last_lap; lap++) {
        const os_time_t start = timing ? os_time_now() : 0;

        if (timing && start > end)
            last_lap = lap;
        meet(2 * lap - 1);
        run_lap();
        meet(2 * lap);

        const os_time_t time = timing ? os_time_now() - start : 0;

        if (timing && time < best_lap)
            best_lap = time;
    }
    return OS_OK;
}

/* The best lap of a round; 0 if something failed. */
static os_time_t time_on(unsigned cpus)
{
    os_task_t *tasks[MOST_CPUS];

    runners = cpus;
    arrivals = 0;
    last_lap = ~0U;
    best_lap = OS_FOREVER;
    /* CPU 0 comes last, since its loop may keep this task from running. */
    for (unsigned cpu = cpus; cpu-- > 0;) {
        const os_task_config_t config = {.entry = run_laps, .affinity = OS_CPU(cpu)};

        if (os_task_create(&tasks[cpu], &config) != OS_OK)
            return 0;
    }
    for (unsigned cpu = 0; cpu < cpus; cpu++)
        if (os_task_join(tasks[cpu], NULL, OS_FOREVER) != OS_OK)
            return 0;
    return best_lap;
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
