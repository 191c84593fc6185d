/* top: who had the CPU during an interval. It reads no input, so a script's next lines are safe. */
#include "command.h"

#include <os/block.h>
#include <os/console.h>
#include <os/task.h>

enum { DEFAULT_MS = 1000, LONGEST_MS = 60000, ROWS = 16 };

/* All that is kept of each task while the interval passes. */
struct sample {
    unsigned id;
    os_time_t cpu_time;
};

struct row {
    os_time_t busy;
    unsigned id;
    int16_t priority, cpu;
    char name[OS_TASK_NAME_SIZE];
};

struct ranking {
    struct row rows[ROWS]; /* the busiest first */
    size_t tasks;          /* those that did not fit included */
};

static size_t count_tasks(void)
{
    os_task_info_t task = {0};
    size_t count = 0;

    while (os_task_next(task.id, &task) == OS_OK)
        count++;
    return count;
}

static size_t take_samples(struct sample *samples, size_t capacity)
{
    os_task_info_t task = {0};
    size_t count = 0;

    while (count < capacity && os_task_next(task.id, &task) == OS_OK)
        samples[count++] = (struct sample){task.id, task.cpu_time};
    return count;
}

static void rank(struct ranking *ranking, const os_task_info_t *task, os_time_t busy)
{
    size_t place = ranking->tasks < ROWS ? ranking->tasks : ROWS;

    ranking->tasks++;
    for (; place > 0 && ranking->rows[place - 1].busy < busy; place--) {
        if (place < ROWS)
            ranking->rows[place] = ranking->rows[place - 1];
    }
    if (place < ROWS) {
        struct row *row = &ranking->rows[place];

        *row = (struct row){.busy = busy,
                            .id = task->id,
                            .priority = (int16_t)task->priority,
                            .cpu = (int16_t)task->cpu};
        os_snprintf(row->name, sizeof(row->name), "%s", task->name);
    }
}

/* Tasks and samples both come in order of id. A task with no sample is new, and started from 0. */
static void rank_all(struct ranking *ranking, const struct sample *samples, size_t count)
{
    os_task_info_t task = {0};
    size_t at = 0;

    while (os_task_next(task.id, &task) == OS_OK) {
        while (at < count && samples[at].id < task.id)
            at++;

        const bool sampled = at < count && samples[at].id == task.id;

        rank(ranking, &task, task.cpu_time - (sampled ? samples[at].cpu_time : 0));
    }
}

static void print(const struct ranking *ranking, os_time_t elapsed)
{
    os_printf("%zu tasks over %lld ms\n ID NAME           %s PRIO    CPU\n", ranking->tasks,
              (long long)(elapsed / OS_MS(1)), core_heading());
    for (size_t i = 0; i < ranking->tasks && i < ROWS; i++) {
        const struct row *row = &ranking->rows[i];
        const int permille = (int)((row->busy * 1000 + elapsed / 2) / elapsed);

        os_printf("%3u %-15s%s %4d %3d.%d%%\n", row->id, row->name, core_cell(row->cpu),
                  row->priority, permille / 10, permille % 10);
    }
    if (ranking->tasks > ROWS)
        os_printf("and %zu more, none busier; 'ps' lists them all\n", ranking->tasks - ROWS);
}

static void measure(os_time_t interval)
{
    const size_t capacity = count_tasks();
    /* Not on the stack, which is small on some boards. The samples follow the ranking. */
    struct ranking *ranking = os_block_alloc(sizeof(*ranking) + capacity * sizeof(struct sample));

    if (!ranking) {
        os_printf("error: out of memory for a sample of %zu tasks\n", capacity);
        return;
    }

    struct sample *samples = (struct sample *)(ranking + 1);
    const os_time_t start = os_time_now();
    const size_t count = take_samples(samples, capacity);

    ranking->tasks = 0;
    os_sleep(interval);
    rank_all(ranking, samples, count);
    print(ranking, os_time_now() - start);
    os_block_free(ranking);
}

static void top(char *const args[])
{
    uintptr_t ms = DEFAULT_MS;

    if (args[0] && !command_number(args[0], &ms))
        return;
    if (ms == 0 || ms > LONGEST_MS)
        os_printf("error: the interval must be from 1 to %d ms\n", LONGEST_MS);
    else
        measure(OS_MS(ms));
}

const struct command top_commands[] = {
    {"top", "[MS]", "show each task's share of the CPU over 1000 ms, or MS", 0, 1, top},
    {0},
};
