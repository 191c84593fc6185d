/* The table of processes, and the calls that name one by its id. A mutex guards it. */
#include <os/block.h>
#include <os/sched.h>

#include "kernel/console.h"
#include "kernel/proc/process.h"
#include "kernel/sched/mutex.h"
#include "lib/list.h"

os_mutex_t process_table_mutex;
struct os_link process_table = LIST_EMPTY(process_table);

/* What Ctrl-C kills, and the priority of the task that waits for it. Under sched_lock. */
static struct process *foreground;
static int foreground_priority;

bool process_may_block(void)
{
    const irq_state_t irq = sched_enter();

    return sched_leave(irq, sched_can_block(irq));
}

static int lock(os_mutex_t *mutex)
{
    const int result = process_may_block() ? os_mutex_lock(mutex, OS_FOREVER) : OS_ECONTEXT;

    return result == OS_EOWNERDEAD ? OS_OK : result;
}

int process_table_lock(void)
{
    return lock(&process_table_mutex);
}

static int unlock(int result)
{
    os_mutex_unlock(&process_table_mutex);
    return result;
}

static struct process *first_above(unsigned after)
{
    list_for_each (link, &process_table) {
        struct process *process = container_of(link, struct process, all);

        if (process->info.pid > after)
            return process;
    }
    return NULL;
}

/* Keeps the table locked if it gives OS_OK. */
static int lock_and_find(unsigned pid, struct process **process)
{
    const int refusal = process_table_lock();

    if (refusal)
        return refusal;
    *process = first_above(pid - 1);
    return *process && (*process)->info.pid == pid ? OS_OK : unlock(OS_ENOENT);
}

static void describe(const struct process *process, os_process_info_t *info)
{
    const irq_state_t irq = sched_enter();

    *info = process->info;
    if (!process->ended) {
        info->state = OS_PROCESS_RUNNING;
        info->pages = process->domain.used;
        info->peak = process->domain.peak;
    }
    sched_leave(irq, OS_OK);
}

/* Unlocks the table. Nothing comes between that and the wait, so the process cannot go. */
static int await_end(struct process *process, os_time_t timeout)
{
    const irq_state_t irq = sched_enter();
    const int refusal = process->waiter.first ? OS_EBUSY : wait_refusal(timeout, irq);

    if (process->ended || refusal)
        return unlock(sched_leave(irq, process->ended ? OS_OK : refusal));
    mutex_release(&process_table_mutex);
    wait_begin(&process->waiter, timeout, WAIT_PROCESS);
    return sched_switch(irq);
}

static void leave_foreground(const struct process *process)
{
    if (foreground != process)
        return;
    console_on_break(NULL);

    const irq_state_t irq = sched_enter();

    foreground = NULL;
    sched_leave(irq, OS_OK);
}

int os_process_wait(unsigned pid, os_process_info_t *info, os_time_t timeout)
{
    struct process *process;
    int result = lock_and_find(pid, &process);

    if (result == OS_OK)
        result = await_end(process, timeout);
    if (result == OS_OK)
        result = lock_and_find(pid, &process);
    if (result)
        return result;
    if (info)
        describe(process, info);
    leave_foreground(process);
    os_sched_lock(); /* or a kill could leave the table half changed */
    list_remove(&process->all);
    os_block_free(process);
    unlock(OS_OK);
    return os_sched_unlock();
}

static void kill_foreground(void)
{
    const irq_state_t irq = sched_enter();

    if (foreground)
        process_doom(foreground, foreground_priority);
    sched_preempt(irq);
}

int os_process_wait_foreground(unsigned pid, os_process_info_t *info)
{
    struct process *process;
    const int refusal = lock_and_find(pid, &process);

    if (refusal)
        return refusal;

    const irq_state_t irq = sched_enter();

    if (foreground || process->waiter.first)
        return unlock(sched_leave(irq, OS_EBUSY));
    foreground = process;
    foreground_priority = (int)current_task()->base_priority;
    sched_leave(irq, OS_OK);
    console_on_break(kill_foreground);
    unlock(OS_OK);

    const int result = os_process_wait(pid, info, OS_FOREVER);

    console_fresh_line(); /* the program may have left its last line unfinished */
    return result;
}

int os_process_kill(unsigned pid)
{
    struct process *process;
    const int refusal = lock_and_find(pid, &process);

    if (refusal)
        return refusal;

    const irq_state_t irq = sched_enter();

    process_doom(process, current_task()->base_priority);
    return unlock(sched_preempt(irq));
}

int os_process_next(unsigned after, os_process_info_t *info)
{
    const int refusal = info ? process_table_lock() : OS_EINVAL;

    if (refusal)
        return refusal;

    const struct process *process = first_above(after);

    if (process)
        describe(process, info);
    return unlock(process ? OS_OK : OS_ENOENT);
}

int process_space_lock(unsigned pid, struct vm_space **space)
{
    struct process *process;
    int result = lock_and_find(pid, &process);

    if (result)
        return result;
    result = lock(&process->space_mutex);
    if (result == OS_OK && !process->space.root) {
        os_mutex_unlock(&process->space_mutex);
        result = OS_ENOENT;
    }
    *space = &process->space;
    return unlock(result);
}

void process_space_unlock(struct vm_space *space)
{
    os_mutex_unlock(&container_of(space, struct process, space)->space_mutex);
}
