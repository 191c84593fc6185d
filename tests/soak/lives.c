/* Steps that start tasks and processes, and end them in every way. */
#include "guest/guest.h"
#include "soak.h"

#include <os/cond.h>
#include <os/event.h>
#include <os/process.h>
#include <os/sem.h>

enum { EXIT_STATUS = 42 };

/* On the stack of the worker that destroys it. */
struct doomed {
    enum { SEM, EVENT, QUEUE, MUTEX, KINDS } kind;
    union {
        os_sem_t sem;
        os_event_t event;
        os_queue_t queue;
        os_mutex_t mutex;
    };
    char message;
};

/* False if memory is short. */
static bool start(os_task_t **task, os_task_config_t config)
{
    config.priority = random_priority();
    config.flags |= (one_in(4) ? OS_TASK_COOPERATIVE : 0) | (one_in(4) ? OS_TASK_GUARDED : 0);

    int result = os_task_create(task, &config);

    if (result == OS_ENOTSUP) {
        config.flags &= ~(unsigned)OS_TASK_GUARDED;
        result = os_task_create(task, &config);
    }
    ADD(tally.tasks, result == OS_OK);
    return SUCCEEDS(result, OS_ENOMEM);
}

/* Holds nothing but mutexes, which pass on if it is killed. */
static int victim(void *arg)
{
    (void)arg;
    for (uint32_t left = random_below(4); left > 0; left--)
        step_mutexes(0);
    if (one_in(2))
        os_task_exit(EXIT_STATUS);
    return EXIT_STATUS;
}

static void harass(os_task_t *task)
{
    os_task_info_t info;

    for (uint32_t left = random_below(3); left > 0; left--) {
        /* Each of these may refuse a task that has ended. */
        (void)SUCCEEDS(os_task_set_priority(task, random_priority()), OS_EINVAL);
        (void)SUCCEEDS(one_in(2) ? os_task_suspend(task) : os_task_resume(task), OS_EINVAL);
        linger();
    }
    REQUIRE_OK(os_task_info(task, &info));
    REQUIRE(info.priority >= info.base_priority && info.stack_used < info.stack_size);
}

void run_victim(os_domain_t *domain)
{
    const os_task_config_t config = {.name = "victim",
                                     .entry = victim,
                                     .flags = one_in(4) ? OS_TASK_SUSPENDED : 0,
                                     .domain = domain};
    const bool kill = one_in(2);
    os_task_t *task;
    int status, result;

    if (!start(&task, config))
        return;
    harass(task);
    if (kill)
        REQUIRE_OK(os_task_kill(task));
    else
        (void)SUCCEEDS(os_task_resume(task), OS_EINVAL);
    while ((result = os_task_join(task, &status, patience())) == OS_ETIMEDOUT)
        continue;
    REQUIRE(result == OS_OK ? status == EXIT_STATUS : kill && result == OS_EKILLED);
    ADD(tally.kills, result == OS_EKILLED);
}

void step_victim(unsigned actor)
{
    (void)actor;
    run_victim(NULL);
}

void step_detached(unsigned actor)
{
    os_task_t *task;

    (void)actor;
    if (!start(&task, (os_task_config_t){.name = "detached", .entry = victim}))
        return;
    linger();
    if (one_in(2))
        REQUIRE_OK(os_task_kill(task));
    REQUIRE_OK(os_task_detach(task));

    /* Or they would pile up, behind the mutexes. */
    REQUIRE_OK(os_sleep(moment()));
}

static int wait_in_vain(void *arg)
{
    struct doomed *doomed = arg;
    char message;

    switch (doomed->kind) {
    case SEM:
        return os_sem_take(&doomed->sem, patience());
    case EVENT:
        return os_event_wait(&doomed->event, 1, OS_EVENT_ANY, NULL, patience());
    case QUEUE:
        return os_queue_receive(&doomed->queue, &message, patience());
    default:
        return os_mutex_lock(&doomed->mutex, patience());
    }
}

static int set_up(struct doomed *doomed)
{
    switch (doomed->kind) {
    case SEM:
        return os_sem_init(&doomed->sem, 0, 1);
    case EVENT:
        return os_event_init(&doomed->event);
    case QUEUE:
        return os_queue_init(&doomed->queue, 1, &doomed->message, 1);
    default:
        REQUIRE_OK(os_mutex_init(&doomed->mutex, 0));
        return os_mutex_lock(&doomed->mutex, OS_NO_WAIT);
    }
}

static int destroy(struct doomed *doomed)
{
    switch (doomed->kind) {
    case SEM:
        return os_sem_destroy(&doomed->sem);
    case EVENT:
        return os_event_destroy(&doomed->event);
    case QUEUE:
        return os_queue_destroy(&doomed->queue);
    default:
        return os_mutex_destroy(&doomed->mutex);
    }
}

/* The destruction races with its waiters' arrivals, time-outs and deaths. */
void step_destroy(unsigned actor)
{
    struct doomed doomed = {.kind = random_below(KINDS)};
    const os_task_config_t config = {.name = "waiter", .entry = wait_in_vain, .arg = &doomed};
    os_task_t *waiters[3];
    unsigned count = 0;
    int status;

    (void)actor;
    REQUIRE_OK(set_up(&doomed));
    while (count < COUNT_OF(waiters) && start(&waiters[count], config))
        count++;
    linger();
    if (count > 0 && one_in(2))
        REQUIRE_OK(os_task_kill(waiters[0]));
    REQUIRE_OK(destroy(&doomed));
    while (count-- > 0) {
        if (SUCCEEDS(os_task_join(waiters[count], &status, OS_FOREVER), count ? OS_OK : OS_EKILLED))
            REQUIRE(status == OS_EDESTROYED || status == OS_ETIMEDOUT || status == OS_EINVAL);
    }
}

static void check_end(const os_process_info_t *info, long order, bool killed)
{
    if (killed && info->state == OS_PROCESS_KILLED)
        return;
    if (info->state == OS_PROCESS_FAULTED)
        REQUIRE(order % GUEST_ENDINGS == GUEST_FAULTS);
    else
        REQUIRE(info->state == OS_PROCESS_EXITED && order % GUEST_ENDINGS == GUEST_EXITS &&
                info->status == 0);
}

void step_process(unsigned actor)
{
    const long order = (long)random_below(1U << 20);
    const bool kill = order % GUEST_ENDINGS == GUEST_WAITS || one_in(3);
    long storage;
    os_queue_t orders;
    const os_process_queue_t handle = {&orders, OS_PROCESS_RECEIVE};
    const os_process_config_t config = {.name = "guest",
                                        .guarantee = random_below(8),
                                        .limit = one_in(2) ? 0 : 8 + random_below(40),
                                        .priority = random_priority(),
                                        .stack_size = 8192,
                                        .queues = &handle,
                                        .queue_count = 1};
    os_process_info_t info;
    unsigned pid;

    (void)actor;
    if (!one_in(4)) /* it costs as much as dozens of other steps */
        return;
    REQUIRE_OK(os_queue_init(&orders, sizeof order, &storage, sizeof storage));

    const int result = os_process_start(&pid, &config, NULL);

    if (result == OS_ENOTSUP || !SUCCEEDS(result, OS_ENOMEM))
        return;
    ADD(tally.processes, 1);
    linger();
    REQUIRE_OK(os_queue_send(&orders, &order, OS_NO_WAIT));
    linger();
    if (kill)
        REQUIRE_OK(os_process_kill(pid));
    while (!SUCCEEDS(os_process_wait(pid, &info, patience()), OS_ETIMEDOUT))
        continue;
    REQUIRE(config.limit == 0 || info.peak <= config.limit);
    check_end(&info, order, kill);
}
