/* Starting a process: checks the request, then makes its domain, its address space and its task. */
#include <os/block.h>
#include <os/sched.h>

#include "kernel/proc/process.h"
#include "kernel/proc/programs.h"
#include "lib/list.h"
#include "lib/string.h"

#define TIME_SLICE OS_MS(10)
#define LARGEST_STACK ((size_t)1 << 30)

enum { KERNEL_STACK = 7 * 1024 }; /* two pages, with the control block */

static const char *queue_refusal(const os_process_queue_t *given)
{
    if (!given->queue || given->queue->capacity == 0)
        return "a queue is not initialised";
    if (given->queue->message_size > OS_SYS_MESSAGE_MAX)
        return "a queue's messages are too large";
    if (!given->rights || given->rights & ~(unsigned)(OS_PROCESS_SEND | OS_PROCESS_RECEIVE))
        return "a queue's rights are not valid";
    return NULL;
}

static const char *request_refusal(const os_process_config_t *config)
{
    const char *refusal = NULL;

    if (!config || !config->name)
        return "no name was given";
    if (config->priority < OS_PRIORITY_MIN || config->priority > OS_PRIORITY_MAX)
        return "the priority is out of range";
    if (config->limit && config->guarantee > config->limit)
        return "the guarantee is above the limit";
    if (config->stack_size > LARGEST_STACK)
        return "the stack is too large";
    if (config->queue_count > OS_PROCESS_QUEUES_MAX || (config->queue_count && !config->queues))
        return "the list of queues is too long, or missing";
    for (size_t i = 0; i < config->queue_count && !refusal; i++)
        refusal = queue_refusal(&config->queues[i]);
    return refusal;
}

static bool find_image(os_process_config_t *config)
{
    for (const struct program *each = embedded_programs; !config->image && each->name; each++) {
        if (strcmp(each->name, config->name) == 0) {
            config->image = each->image;
            config->image_size = each->size;
        }
    }
    return config->image != NULL;
}

static int run(void *arg)
{
    struct process *process = arg;

    arch_user_enter(process, process->entry, process->argv, process->argc, process->argv);
}

/* The task stays suspended until the process is in the table. */
static int add_task(struct process *process, const os_process_config_t *config)
{
    const os_task_config_t task = {
        .name = config->name,
        .entry = run,
        .arg = process,
        .priority = config->priority,
        .flags = OS_TASK_DETACHED | OS_TASK_SUSPENDED,
        .stack_size = KERNEL_STACK,
        .time_slice = TIME_SLICE,
        .domain = &process->domain,
    };
    const int result = os_task_create(&process->task, &task);

    if (result == OS_OK) {
        process->info.pid = process->task->id;
        memcpy(process->info.name, process->task->name, sizeof process->info.name);
    }
    return result;
}

/* Unlocks the table. Killed half-way, the caller would leave a process listed that never runs. */
static int publish(struct process *process, unsigned *pid)
{
    *pid = process->info.pid;
    os_sched_lock();
    list_push_back(&process_table, &process->all);
    os_mutex_unlock(&process_table_mutex);
    os_task_resume(process->task);
    return os_sched_unlock();
}

/* Keeps the table locked if it gives OS_OK. */
static int build(struct process *process, const os_process_config_t *config, const char **reason)
{
    int result = process_table_lock();

    if (result)
        return result;
    result = process_load(process, config, reason);
    if (result == OS_OK)
        result = add_task(process, config);
    if (result == OS_OK)
        return OS_OK;
    os_mutex_unlock(&process_table_mutex);
    process_release(process);
    if (result == OS_ENOMEM)
        *reason = config->limit ? "it does not fit in its limit, or in the free memory" : NULL;
    return result;
}

static int create(struct process *process, const os_process_config_t *config, const char **reason)
{
    const size_t extra = config->limit ? config->limit - config->guarantee : SIZE_MAX;

    *process = (struct process){
        .info = {.priority = config->priority,
                 .guarantee = config->guarantee,
                 .limit = config->limit},
        .queue_count = config->queue_count,
    };
    for (size_t i = 0; i < config->queue_count; i++)
        process->queues[i] = config->queues[i];

    int result = os_domain_init(&process->domain, config->name, config->guarantee, extra);

    if (result) {
        *reason = result == OS_ENOMEM ? "the guarantee cannot be kept" : NULL;
        return result;
    }
    result = build(process, config, reason);
    if (result)
        os_domain_destroy(&process->domain);
    return result;
}

static int start(unsigned *pid, const os_process_config_t *request, const char **reason)
{
    *reason = pid ? request_refusal(request) : "no place for the id was given";
    if (*reason)
        return OS_EINVAL;

    os_process_config_t config = *request;

    if (!find_image(&config)) {
        *reason = "no such program";
        return OS_ENOENT;
    }

    struct process *process = os_block_alloc(sizeof *process);
    const int result = process ? create(process, &config, reason) : OS_ENOMEM;

    if (result) {
        os_block_free(process);
        return result;
    }
    return publish(process, pid);
}

int os_process_start(unsigned *pid, const os_process_config_t *config, const char **reason)
{
    const char *why = NULL;
    const int result = process_may_block() ? start(pid, config, &why) : OS_ECONTEXT;

    if (result && reason)
        *reason = why ? why : os_strerror(result);
    return result;
}
