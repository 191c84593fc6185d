/* What only several CPUs can show. ARGS may give the stress another seed. */
#include <stdlib.h>

#include "suite.h"

int spin(void *spinner)
{
    struct spinner *self = spinner;

    while (!self->stop)
        self->turns++;
    return 0;
}

void start_spinner(struct spinner *spinner, int priority, unsigned affinity)
{
    *spinner = (struct spinner){0};
    spinner->task = spawn_on(affinity, priority, spin, spinner);
}

void stop_spinner(struct spinner *spinner)
{
    spinner->stop = true;
    CHECK_OK(join(spinner->task));
}

void await_turn(struct spinner *spinner)
{
    const unsigned before = spinner->turns;

    CHECK_SOON(spinner->turns != before);
}

os_task_t *spawn_on(unsigned affinity, int priority, int (*entry)(void *), const void *arg)
{
    return spawn_with((os_task_config_t){
        .entry = entry, .arg = (void *)arg, .priority = priority, .affinity = affinity});
}

int cpu_of(os_task_t *task)
{
    return info_of(task).cpu;
}

void meet(atomic_uint *arrived, unsigned count)
{
    ++*arrived;
    while (*arrived < count) {
    }
}

int main(int argc, char **argv)
{
    CHECK(os_cpu_count() > 1);
    test_placement();
    test_remote();
    test_exclusion();
    test_stress(argc > 1 ? (uint32_t)strtoul(argv[1], NULL, 0) : 1);
    return 0;
}
