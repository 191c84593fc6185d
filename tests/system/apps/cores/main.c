/* Something to look at: a task that spins on CPU 1, and main(), which then moves about. */
#include <os/cpu.h>
#include <os/malloc.h>
#include <os/task.h>

#include <stdatomic.h>

static atomic_bool spinning, done;
static void *volatile kept;

static __attribute__((noinline)) int spin(void *arg)
{
    (void)arg;
    spinning = true;
    while (!done) {
    }
    return 0;
}

static __attribute__((noinline)) void all_set(void)
{
    kept = NULL;
}

static __attribute__((noinline)) void move_and_allocate(os_task_t *self)
{
    os_task_set_affinity(self, OS_CPU(os_cpu_count() - 1));
    kept = os_malloc(1000);
    os_free(kept);
    kept = NULL;
}

int main(void)
{
    const os_task_config_t config = {.name = "spinner", .entry = spin, .affinity = OS_CPU(1)};
    os_task_t *spinner;

    os_task_set_affinity(os_task_self(), OS_CPU(0));
    if (os_task_create(&spinner, &config) != OS_OK)
        return 1;
    while (!spinning) {
    }
    all_set();
    done = true;
    os_task_join(spinner, NULL, OS_FOREVER);
    move_and_allocate(os_task_self());
    return 0;
}
