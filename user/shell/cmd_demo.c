/*
 * demo: three tasks allocate by turns, first cooperatively and then under time slices.
 *
 * The tasks log their steps and the shell prints the log afterwards. A task that printed could
 * sleep on the UART, and that would be a switch of neither kind. They and the shell keep to one
 * CPU, as tasks with a CPU each have no turns to take.
 */
#include "command.h"

#include <os/block.h>
#include <os/console.h>
#include <os/cpu.h>
#include <os/task.h>

#include <stdatomic.h>

enum { TASKS = 3, ROUNDS = 3, STEPS = TASKS * ROUNDS, SIZE_PER_ROUND = 200 };

#define TIME_SLICE_MS 5
#define PATIENCE OS_SEC(30) /* only a broken scheduler takes this long */

struct step {
    uintptr_t address; /* 0 if there was no memory */
    uint32_t spins;
    uint8_t worker, round;
};

struct demo {
    bool cooperative;
    atomic_uint steps;
    struct step log[STEPS];
};

struct worker {
    struct demo *demo;
    os_task_t *task;
    void *held; /* its latest allocation; the shell frees the last */
    uint8_t index;
    char name[sizeof("preempt-A")];
};

static size_t size_in_round(unsigned round)
{
    return (size_t)round * SIZE_PER_ROUND;
}

/*
 * Never enters the kernel, so only the timer can let the task whose turn it is run. Waiting for a
 * turn, not for a count, makes the demo the same on a machine of any speed.
 */
static uint32_t spin_until_turn(const struct worker *worker)
{
    uint32_t spins = 0;

    while (atomic_load(&worker->demo->steps) % TASKS != worker->index)
        spins++;
    return spins;
}

static int work(void *arg)
{
    struct worker *worker = arg;
    struct demo *demo = worker->demo;

    for (unsigned round = 1; round <= ROUNDS; round++) {
        uint32_t spins = demo->cooperative ? 0 : spin_until_turn(worker);

        /* No lock: a cooperative task is not preempted, and the others wait for their turn. */
        unsigned step = atomic_load(&demo->steps);

        os_block_free(worker->held);
        worker->held = os_block_alloc(size_in_round(round));
        demo->log[step] =
            (struct step){(uintptr_t)worker->held, spins, worker->index, (uint8_t)round};
        atomic_store(&demo->steps, step + 1);
        if (demo->cooperative)
            os_task_yield();
    }
    return 0;
}

/* The workers are less urgent than the shell, so none starts until the shell waits for them. */
static int start(struct worker *worker, struct demo *demo, int index)
{
    os_task_config_t config = {
        .name = worker->name,
        .entry = work,
        .arg = worker,
        .priority = os_task_priority(os_task_self()) - 1,
        .time_slice = demo->cooperative ? 0 : OS_MS(TIME_SLICE_MS),
        .flags = demo->cooperative ? OS_TASK_COOPERATIVE : 0,
        .affinity = OS_CPU(0),
    };

    *worker = (struct worker){.demo = demo, .index = (uint8_t)index};
    os_snprintf(worker->name, sizeof(worker->name), "%s-%c", demo->cooperative ? "coop" : "preempt",
                'A' + index);
    return os_task_create(&worker->task, &config);
}

/* After any failure the rest are killed, or they would wait for ever for a missing task's turn. */
static int run_workers(struct worker workers[], struct demo *demo)
{
    int result = OS_OK;
    int started = 0;

    while (started < TASKS && (result = start(&workers[started], demo, started)) == OS_OK)
        started++;
    for (int i = 0; i < started; i++) {
        if (result == OS_OK)
            result = os_task_join(workers[i].task, NULL, PATIENCE);
        if (result != OS_OK) {
            os_task_kill(workers[i].task);
            os_task_join(workers[i].task, NULL, OS_FOREVER);
        }
    }
    for (int i = 0; i < started; i++)
        os_block_free(workers[i].held);
    return result;
}

static void print_step(const struct step *step, const char *name, bool cooperative)
{
    os_printf("  %s step %d: %zu bytes ", name, step->round, size_in_round(step->round));
    if (step->address)
        os_printf("at 0x%zx", (size_t)step->address);
    else
        os_printf("refused for lack of memory");
    if (cooperative)
        os_printf(", then yielded\n");
    else
        os_printf(", after %lu spins\n", (unsigned long)step->spins);
}

static void show(bool cooperative)
{
    struct demo demo = {.cooperative = cooperative};
    struct worker workers[TASKS];

    os_task_set_affinity(os_task_self(), OS_CPU(0));

    const int result = run_workers(workers, &demo);

    os_task_set_affinity(os_task_self(), OS_CPU_ANY);
    for (unsigned i = 0; i < atomic_load(&demo.steps); i++)
        print_step(&demo.log[i], workers[demo.log[i].worker].name, cooperative);
    if (result != OS_OK)
        os_printf("error: cannot run the tasks: %s\n", os_strerror(result));
}

static void run_demo(char *const args[])
{
    size_t before = memory_free_bytes();

    (void)args;
    os_printf("cooperative tasks: each runs until it yields\n");
    show(true);
    os_printf("preemptive tasks: each spins and never yields; the timer switches every %d ms\n",
              TIME_SLICE_MS);
    show(false);

    size_t after = memory_free_bytes();

    os_printf("free memory: %zu bytes before, %zu after: %s\n", before, after,
              before == after ? "unchanged" : "CHANGED");
}

const struct command demo_commands[] = {
    {"demo", "", "run cooperative and preemptive tasks that allocate", 0, 0, run_demo},
    {0},
};
