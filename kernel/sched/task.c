/* Starting tasks, and stopping them for a while. task_end.c has the other end of their life. */
#include "kernel/sched/task.h"

#include <os/block.h>

#include "kernel/mm/domain.h"
#include "kernel/sched/slice.h"
#include "kernel/sched/stack.h"
#include "kernel/sched/wait.h"
#include "lib/bits.h"

enum { ALL_FLAGS = OS_TASK_COOPERATIVE | OS_TASK_DETACHED | OS_TASK_SUSPENDED };

unsigned living_tasks;

static int config_refusal(const os_task_config_t *config)
{
    if (cpu_in_interrupt())
        return OS_ECONTEXT;
    if (!config || !config->entry || config->flags & ~(unsigned)ALL_FLAGS)
        return OS_EINVAL;
    if (config->priority < OS_PRIORITY_MIN || config->priority > OS_PRIORITY_MAX)
        return OS_EINVAL;
    if (config->time_slice < 0 || (config->time_slice && config->flags & OS_TASK_COOPERATIVE))
        return OS_EINVAL;
    return OS_OK;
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
    if (!task || config->domain || !stack_fits(stack, stack_size))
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
static int take_from_domain(os_domain_t *domain, size_t stack_size, char **memory)
{
    const size_t size = stack_size + sizeof(struct charged_task);
    const int refusal = domain_enter(domain);

    if (refusal)
        return refusal;
    *memory = os_domain_alloc(domain, ALIGN_UP(size, os_page_size()) / os_page_size(), 0);
    if (!*memory) {
        domain_leave(domain);
        return OS_ENOMEM;
    }
    ((struct charged_task *)(void *)(*memory + stack_size))->domain = domain;
    return os_domain_pin(domain, *memory);
}

static int take_from_blocks(size_t stack_size, char **memory)
{
    *memory = os_block_alloc(stack_size + sizeof(os_task_t));
    return *memory ? OS_OK : OS_ENOMEM;
}

void task_free(os_task_t *task)
{
    void *memory = task->stack_bottom;

    if (task->flags & TASK_CHARGED) {
        os_domain_t *domain = container_of(task, struct charged_task, task)->domain;

        os_domain_unpin(domain, memory);
        os_domain_free(domain, memory);
        domain_leave(domain);
    } else {
        os_block_free(memory);
    }
}

/* The control block lies above the stack, where an overflow leaves its name readable. */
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

    const size_t size = ALIGN_UP(wanted, 16) + stack_tls_bytes();
    char *memory;
    const int result = config->domain ? take_from_domain(config->domain, size, &memory)
                                      : take_from_blocks(size, &memory);

    if (result)
        return result;

    os_task_t *created = (os_task_t *)(void *)(memory + size);

    task_prepare(created, memory, size, config);
    created->flags |=
        TASK_ALLOCATED | (task ? 0 : TASK_DETACHED) | (config->domain ? TASK_CHARGED : 0);
    if (task)
        *task = created; /* before it runs: it may well read this */
    return launch(created);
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
