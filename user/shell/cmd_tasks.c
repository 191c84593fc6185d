/* ps: what the scheduler is running. */
#include "command.h"

#include <os/console.h>
#include <os/cpu.h>
#include <os/task.h>

static const char *state_name(const os_task_info_t *task)
{
    static const char *const names[] = {
        [OS_TASK_STATE_RUNNING] = "running", [OS_TASK_STATE_READY] = "ready",
        [OS_TASK_STATE_WAITING] = "waiting", [OS_TASK_STATE_SUSPENDED] = "suspended",
        [OS_TASK_STATE_ENDED] = "ended",
    };

    return task->state == OS_TASK_STATE_WAITING && task->waits_for ? task->waits_for
                                                                   : names[task->state];
}

const char *core_heading(void)
{
    return os_cpu_count() > 1 ? " CORE" : "";
}

const char *core_cell(int cpu)
{
    static const char cells[][sizeof(" CORE")] = {"    -", "    0", "    1", "    2", "    3",
                                                  "    4", "    5", "    6", "    7"};

    return os_cpu_count() > 1 ? cells[cpu + 1] : "";
}

static void ps(char *const args[])
{
    os_task_info_t task = {0};

    (void)args;
    os_printf(" ID NAME            STATE    %s PRIO KIND          CPU ms  STACK used/size\n",
              core_heading());
    while (os_task_next(task.id, &task) == OS_OK)
        os_printf("%3u %-15s %-9s%s %4d %-11s %8lld  %10zu/%zu\n", task.id, task.name,
                  state_name(&task), core_cell(task.cpu), task.priority,
                  task.cooperative ? "cooperative" : "preemptive",
                  (long long)(task.cpu_time / OS_MS(1)), task.stack_used, task.stack_size);
}

const struct command task_commands[] = {
    {"ps", "", "list the tasks", 0, 0, ps},
    {0},
};
