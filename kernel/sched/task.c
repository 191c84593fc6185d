/* Starting tasks, and stopping them for a while. task_end.c has the other end of their life. */
#include "kernel/sched/task.h"

#include <os/block.h>

#include "kernel/mm/domain.h"
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/sched/slice.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/wait.h"
#include "lib/bits.h"

enum { ALL_FLAGS = OS_TASK_COOPERATIVE | OS_TASK_DETACHED | OS_TASK_SUSPENDED | OS_TASK_GUARDED };

unsigned living_tasks;

static int config_refusal(const os_task_config_t *config)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;
    if (!config || !config->entry || config->flags & ~(unsigned)ALL_FLAGS)
        return OS_EINVAL;
    if (config->priority < OS_PRIORITY_MIN || config->priority > OS_PRIORITY_MAX)
        return OS_EINVAL;
    if (!affinity_is_valid(config->affinity))
        return OS_EINVAL;
    if (config->time_slice < 0 || (config->time_slice && config->flags & OS_TASK_COOPERATIVE))
        return OS_EINVAL;
    return config->flags & OS_TASK_GUARDED && !CONFIG_MMU ? OS_ENOTSUP : OS_OK;
}

void task_prepare(os_task_t *task, void *stack, size_t size, const os_task_config_t *config)
{
    const char *name = config->name ? config->name : "task";

    *task = (os_task_t){
        .priority = (int8_t)config->priority,
        .base_priority = (int8_t)config->priority,
        .state = config->flags & OS_TASK_SUSPENDED ? TASK_SUSPENDED : TASK_ACTIVE,
        .cooperative = (config->flags & OS_TASK_COOPERATIVE) != 0,
        .flags = config->flags & OS_TASK_DETACHED ? TASK_DETACHED : 0,
        .affinity = (uint8_t)config->affinity,
        .slice_ticks = slice_to_ticks(config->time_slice),
    };
    for (size_t i = 0; i < sizeof task->name - 1 && name[i]; i++)
        task->name[i] = name[i];
    wait_init(task);
    stack_init(task, stack, size);
    arch_task_prepare(task, config->entry, config->arg);
}

static int launch(os_task_t *task)
{
    const irq_state_t irq = sched_enter();

    task->self = task;
    registry_add(task);
    living_tasks++;
    if (task_is_ready(task))
        ready_add(task);
    return sched_preempt(irq);
}

int os_task_init(os_task_t *task, void *stack, size_t stack_size, const os_task_config_t *config)
{
    const int refusal = config_refusal(config);

    if (refusal)
        return refusal;
    if (!task || config->domain || config->flags & OS_TASK_GUARDED ||
        !stack_fits(stack, stack_size))
        return OS_EINVAL;
    /* After a warm reset, RAM can hold what only looks like a task. */
    if (task_is_valid(task) && registry_contains(task))
        return OS_EBUSY;
    task_prepare(task, stack, stack_size, config);
    return launch(task);
}

/* Only a task that is charged to a domain needs to remember one. */
struct charged_task {
    os_task_t task;
    os_domain_t *domain;
};

/* The run is pinned, so that the domain's other users cannot free it from under the task. */
static int take_from_domain(os_domain_t *domain, size_t size, char **memory)
{
    const int refusal = domain_enter(domain);

    if (refusal)
        return refusal;
    *memory = os_domain_alloc(domain, ALIGN_UP(size, os_page_size()) / os_page_size(), 0);
    if (!*memory) {
        domain_leave(domain);
        return OS_ENOMEM;
    }
    return os_domain_pin(domain, *memory);
}

static void give_to_domain(os_domain_t *domain, void *memory)
{
    os_domain_unpin(domain, memory);
    os_domain_free(domain, memory);
    domain_leave(domain);
}

/* Where a new task lies. */
struct task_memory {
    os_task_t *task;
    char *stack;
    size_t stack_size;
};

/* The control block lies above the stack, where an overflow leaves its name readable. */
static int take_plain(os_domain_t *domain, struct task_memory *memory)
{
    const size_t size = memory->stack_size;
    int result;

    if (domain) {
        result = take_from_domain(domain, size + sizeof(struct charged_task), &memory->stack);
    } else {
        memory->stack = os_block_alloc(size + sizeof(os_task_t));
        result = memory->stack ? OS_OK : OS_ENOMEM;
    }
    if (result == OS_OK)
        memory->task = (os_task_t *)(void *)(memory->stack + size);
    return result;
}

static void give_guarded(os_domain_t *domain, void *run)
{
    if (domain)
        give_to_domain(domain, run);
    else
        os_page_free(run);
}

/* The first page holds the control block. Where the stack is used, that page is the guard. */
static int take_guarded(os_domain_t *domain, struct task_memory *memory)
{
    const size_t page = os_page_size(), size = ALIGN_UP(memory->stack_size, page);
    char *run = domain ? NULL : os_page_alloc(size / page + 1, 0);
    const int result = domain ? take_from_domain(domain, size + page, &run) : OS_ENOMEM;

    if (!run)
        return result;
    *memory = (struct task_memory){(os_task_t *)(void *)run, vm_stack_map(run + page, size), size};
    if (memory->stack)
        return OS_OK;
    give_guarded(domain, run);
    return OS_ENOMEM;
}

void task_free(os_task_t *task)
{
    os_domain_t *domain =
        task->flags & TASK_CHARGED ? container_of(task, struct charged_task, task)->domain : NULL;

    if (CONFIG_MMU && task->flags & TASK_GUARDED) {
        os_page_info_t run;

        os_page_info(task, &run);
        vm_stack_unmap(task->stack_bottom, (run.count - 1) * os_page_size());
        give_guarded(domain, task);
    } else if (domain) {
        give_to_domain(domain, task->stack_bottom);
    } else {
        os_block_free(task->stack_bottom);
    }
}

int os_task_create(os_task_t **task, const os_task_config_t *config)
{
    const int refusal = config_refusal(config);

    if (refusal)
        return refusal;

    const size_t wanted = config->stack_size ? config->stack_size : CONFIG_TASK_STACK;

    if (wanted < ARCH_MIN_STACK)
        return OS_EINVAL;
    if (wanted > SIZE_MAX / 2)
        return OS_ENOMEM;

    const bool guarded = CONFIG_MMU && config->flags & OS_TASK_GUARDED;
    struct task_memory memory = {.stack_size = ALIGN_UP(wanted, 16) + stack_tls_bytes()};
    const int result =
        guarded ? take_guarded(config->domain, &memory) : take_plain(config->domain, &memory);

    if (result)
        return result;

    os_task_t *created = memory.task;

    task_prepare(created, memory.stack, memory.stack_size, config);
    created->flags |= TASK_ALLOCATED | (task ? 0 : TASK_DETACHED) | (guarded ? TASK_GUARDED : 0);
    if (config->domain) {
        created->flags |= TASK_CHARGED;
        container_of(created, struct charged_task, task)->domain = config->domain;
    }
    if (task)
        *task = created; /* before it runs: it may well read this */
    return launch(created);
}

static bool is_told_to_leave(const os_task_t *task)
{
    return task->state == TASK_SUSPENDED || task->flags & TASK_DOOMED;
}

/* One that puts off its own leaving must not wait for another's, who may be doing the same. */
static bool can_await(irq_state_t irq)
{
    const os_task_t *self = current_task();

    return arch_irq_were_on(irq) && !(self->sched_locks && is_told_to_leave(self));
}

void task_await_leaving(const os_task_t *task, const struct cpu *cpu, irq_state_t irq)
{
    sched_preempt(irq);
    (void)sched_enter();

    /* It is only looked at while it runs: once off the CPU it may have been freed. */
    while (can_await(irq) && cpu->current == task && is_told_to_leave(task) && cpu != arch_cpu())
        lock_breathe(&sched_lock, irq);
}

static NOINLINE int suspend_other(os_task_t *task, irq_state_t irq)
{
    if (task == current_task() && !cpu_in_interrupt())
        return sched_leave(irq, OS_ECONTEXT);
    if (task->state == TASK_ENDED)
        return sched_leave(irq, OS_EINVAL);
    if (task_is_ready(task))
        ready_remove(task);
    task->state = TASK_SUSPENDED;
    if (CONFIG_CPUS > 1 && cpu_running(task))
        task_await_leaving(task, cpu_running(task), irq);
    return sched_leave(irq, OS_OK);
}

int os_task_suspend(os_task_t *task)
{
    const irq_state_t irq = sched_enter();

    if (unlikely(!task_is_valid(task)))
        return sched_leave(irq, OS_EINVAL);
    if (task != current_task() || unlikely(!sched_can_block(irq)))
        return suspend_other(task, irq);
    ready_remove(task);
    task->state = TASK_SUSPENDED;
    return sched_switch(irq);
}

int os_task_resume(os_task_t *task)
{
    const irq_state_t irq = sched_enter();

    if (unlikely(!task_is_valid(task)))
        return sched_leave(irq, OS_EINVAL);
    if (unlikely(task->state != TASK_SUSPENDED))
        return sched_leave(irq, task->state == TASK_ENDED ? OS_EINVAL : OS_OK);
    task->state = TASK_ACTIVE;
    if (!task->waits_for)
        ready_add(task);
    return sched_preempt(irq);
}

os_task_t *os_task_self(void)
{
    return current_task();
}

const char *os_task_name(const os_task_t *task)
{
    return task ? task->name : NULL;
}
