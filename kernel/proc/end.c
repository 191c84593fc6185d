/*
 * The end of a process. It always ends itself, on its way out of the kernel, so no kernel work is
 * ever cut off half done: a kill only sets a flag and sees to it that the process runs.
 *
 * Two errands are left to a time-out: waking a killed process that had missed the flag and begun to
 * wait, and destroying the domain once the task is off the stack that lies in it.
 */
#include "kernel/proc/process.h"
#include "kernel/sched/mutex.h"

#define ERRAND_AGAIN OS_MS(1)

/* A frame that overflows the stack may begin this far below it. */
#define OVERFLOW_REACH ((uintptr_t)1 << 30)

void process_release(struct process *process)
{
    process_table_lock();

    void *text = process->text;

    process->text = NULL;
    os_mutex_unlock(&process_table_mutex);

    (void)os_mutex_lock(&process->space_mutex, OS_FOREVER);
    if (process->space.root) {
        user_free_all(process);
        vm_space_destroy(&process->space);
        process->space.root = NULL;
    }
    os_mutex_unlock(&process->space_mutex);
    os_page_free(text);
}

/* The domain is empty by now, so this is quick. */
static void bury(struct os_timeout *errand)
{
    struct process *process = container_of(errand, struct process, errand);

    process->info.peak = process->domain.peak;
    if (os_domain_destroy(&process->domain) != OS_OK) {
        timeout_add_after(errand, ERRAND_AGAIN);
        return;
    }
    process->ended = true;
    if (process->waiter.first)
        wait_end(process->waiter.first);
}

void process_end(struct process *process, os_process_state_t state)
{
    process->info.state = state;
    process_release(process);

    /* Interrupts stay masked until the task is gone. */
    (void)sched_enter();
    if (arch_cpu()->resident == process)
        arch_cpu()->resident = NULL;
    process->task = NULL;
    timeout_cancel(&process->errand);
    process->errand.expire = bury;
    timeout_add(&process->errand, os_time_now());
    os_task_exit(sched_leave(IRQ_STATE_MASKED, process->info.status));
}

static void rouse(struct os_timeout *errand)
{
    struct process *process = container_of(errand, struct process, errand);

    if (!process->interruptible)
        return;
    if (process->task->waits_for)
        wait_abort(process->task, OS_EKILLED);
    else
        timeout_add_after(errand, ERRAND_AGAIN);
}

void process_doom(struct process *process, int priority)
{
    os_task_t *task = process->task;

    if (!task)
        return;
    if (priority > task->base_priority) {
        task->base_priority = (int8_t)priority;
        priority_update(task);
    }
    if (!process->killed) {
        process->killed = true;
        process->errand.expire = rouse;
        rouse(&process->errand);

        /* On another CPU it may be in user mode, and never make a call. */
        if (CONFIG_CPUS > 1 && cpu_running(task))
            arch_cpu_poke(cpu_running(task));
    }
}

static NOINLINE void resume_with_care(struct process *process)
{
    if (process->killed) {
        arch_irq_restore(IRQ_STATE_ON);
        process_end(process, OS_PROCESS_KILLED);
    }
    vm_activate(&process->space);
    arch_cpu()->resident = process;
    if (CONFIG_CPUS > 1)
        arch_user_prepare_cpu();
}

/*
 * With one CPU, kernel tasks run in whichever space they find, so the scheduler never has to change
 * it. With several, a CPU leaves the space when it drops the task, as another may then destroy it.
 */
void process_resume(struct process *process)
{
    if (unlikely(process->killed || arch_cpu()->resident != process))
        resume_with_care(process);
}

static const char *access_reason(const struct process *process, enum user_fault fault,
                                 uintptr_t address)
{
    if (address < OS_SYS_PAGE_SIZE)
        return "null pointer";
    if (address >= VM_KERNEL_START)
        return "kernel address";
    if (fault == USER_FAULT_EXECUTE)
        return "jump to memory that is not code";
    if (address < process->stack_bottom && process->stack_bottom - address <= OVERFLOW_REACH)
        return "stack overflow";
    if (fault == USER_FAULT_READ)
        return "read of unmapped memory";
    return user_can(process, address, 1, OS_VM_READ) ? "write to read-only memory"
                                                     : "write to unmapped memory";
}

void process_fault(struct process *process, enum user_fault fault, uintptr_t pc, uintptr_t address)
{
    static const char *const reasons[] = {
        [USER_FAULT_MISALIGNED] = "misaligned access",
        [USER_FAULT_INSTRUCTION] = "illegal or privileged instruction",
        [USER_FAULT_BREAKPOINT] = "breakpoint",
    };

    process->info.reason = reasons[fault] ? reasons[fault] : access_reason(process, fault, address);
    process->info.pc = pc;
    process->info.address = address;
    process_end(process, OS_PROCESS_FAULTED);
}
