/*
 * The list of all tasks, and describing them. Walking the list and measuring a stack take a time
 * that grows, so they go in short steps with the lock released between, and delay no other task.
 * A cursor that removal moves along keeps the walk safe; a mutex lets one task use it at a time.
 */
#include "kernel/sched/clock.h"
#include "kernel/sched/cpu_time.h"
#include "kernel/sched/mutex.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/task.h"
#include "kernel/trace.h"
#include "lib/list.h"
#include "lib/string.h"

enum { STACK_WORDS_PER_STEP = 32 };

static struct os_link all_tasks = LIST_EMPTY(all_tasks); /* in order of id */
static unsigned last_id;

static os_mutex_t cursor_mutex;
static struct os_link *cursor;

void registry_add(os_task_t *task)
{
    task->id = ++last_id;
    TRACE(trace_task_start(task));
    list_push_back(&all_tasks, &task->all);
}

void registry_remove(os_task_t *task)
{
    if (cursor == &task->all)
        cursor = cursor->next;
    list_remove(&task->all);
}

os_task_t *registry_find_overflowed(uintptr_t address)
{
    for (struct os_link *link = all_tasks.next; link != &all_tasks; link = link->next) {
        os_task_t *task = container_of(link, os_task_t, all);

        if ((uintptr_t)task->stack_bottom - 1 - address < os_page_size())
            return task;
    }
    return NULL;
}

/* NULL at the end of the list. */
static os_task_t *task_at_cursor(void)
{
    return cursor == &all_tasks ? NULL : container_of(cursor, os_task_t, all);
}

static const char *wait_name(enum wait_kind kind)
{
    static const char *const names[] = {
        [WAIT_SLEEP] = "sleep",     [WAIT_JOIN] = "join",   [WAIT_SEM] = "semaphore",
        [WAIT_MUTEX] = "mutex",     [WAIT_POOL] = "pool",   [WAIT_COND] = "condition",
        [WAIT_QUEUE] = "queue",     [WAIT_EVENT] = "event", [WAIT_WORK] = "work",
        [WAIT_PROCESS] = "process",
    };

    return names[kind];
}

static os_task_state_t public_state(const os_task_t *task)
{
    if (task->state != TASK_ACTIVE)
        return task->state == TASK_ENDED ? OS_TASK_STATE_ENDED : OS_TASK_STATE_SUSPENDED;
    if (task->waits_for)
        return OS_TASK_STATE_WAITING;
    return cpu_running(task) ? OS_TASK_STATE_RUNNING : OS_TASK_STATE_READY;
}

/* Finds where the paint ends. Should the task go meanwhile, what was seen so far has to do. */
static size_t measure_stack(const os_task_t *task, irq_state_t irq)
{
    const uintptr_t *word = task->stack_bottom + 1, *top = task->stack_top;

    for (size_t seen = 1; task_at_cursor() == task && word < top && *word == STACK_PAINT; seen++) {
        word++;
        if (seen % STACK_WORDS_PER_STEP == 0)
            lock_breathe(&sched_lock, irq);
    }
    return (size_t)(top - word) * sizeof *word;
}

static void describe(const os_task_t *task, os_task_info_t *info, irq_state_t irq)
{
    struct cpu *cpu = cpu_running(task);

    if (cpu)
        cpu_time_charge_on(cpu, cpu->current);
    info->cpu = cpu ? (int)cpu_number(cpu) : -1;
    info->affinity = task->affinity;
    info->id = task->id;
    memcpy(info->name, task->name, sizeof info->name);
    info->state = public_state(task);
    info->waits_for = wait_name(task->waits_for);
    info->priority = (int)task->priority;
    info->base_priority = (int)task->base_priority;
    info->cooperative = task->cooperative;
    info->cpu_time = clock_to_ns(cpu_time_ticks(task));
    info->stack_size = (size_t)((char *)task->stack_top - (char *)task->stack_bottom);
    info->stack_used = measure_stack(task, irq);
}

typedef void describer(const os_task_t *task, os_task_info_t *info, irq_state_t irq);

/* Finds the first task whose id is above `after` and which, if one is named, is `wanted`. */
static int search(unsigned after, const os_task_t *wanted, describer *found, os_task_info_t *info)
{
    const int locked = os_mutex_lock(&cursor_mutex, OS_FOREVER);

    if (locked != OS_OK && locked != OS_EOWNERDEAD)
        return locked;

    const irq_state_t irq = sched_enter();
    const os_task_t *task;

    cursor = all_tasks.next;
    while ((task = task_at_cursor()) && (task->id <= after || (wanted && task != wanted))) {
        cursor = cursor->next;
        lock_breathe(&sched_lock, irq);
    }
    if (task && found)
        found(task, info, irq);
    sched_leave(irq, OS_OK);
    os_mutex_unlock(&cursor_mutex);
    return task ? OS_OK : OS_ENOENT;
}

int os_task_next(unsigned after, os_task_info_t *info)
{
    return info ? search(after, NULL, describe, info) : OS_EINVAL;
}

int os_task_info(os_task_t *task, os_task_info_t *info)
{
    const int result = task && info ? search(0, task, describe, info) : OS_EINVAL;

    return result == OS_ENOENT ? OS_EINVAL : result;
}

bool registry_contains(const os_task_t *task)
{
    return search(0, task, NULL, NULL) != OS_ENOENT;
}
