/* Steps that wait for the clock, change who runs, and check that the right task does. */
#include "soak.h"

#include <os/irq.h>
#include <os/sem.h>
#include <os/timer.h>

#include "kernel/sched/sched.h"

struct alarm {
    os_timer_t timer;
    os_sem_t rung;
    os_time_t due, period;
};

static void ring(void *arg)
{
    struct alarm *alarm = arg;

    REQUIRE(os_irq_in_handler() && os_time_now() >= alarm->due);
    alarm->due += alarm->period;
    REQUIRE_OK(os_sem_give(&alarm->rung));

    /* A short period would take the CPU from the worker that is to stop it. */
    if (os_sem_count(&alarm->rung) > 2)
        REQUIRE_OK(os_timer_stop(&alarm->timer));
}

/* The timer is on the stack, so a call after the stop would also wreck a later step. */
void step_timer(unsigned actor)
{
    struct alarm alarm = {.rung = OS_SEM_INITIALIZER(0, OS_SEM_NO_LIMIT),
                          .due = os_time_now() + moment(),
                          .period = one_in(2) ? moment() : 0};

    (void)actor;
    REQUIRE_OK(os_timer_init(&alarm.timer, ring, &alarm));
    REQUIRE_OK(os_timer_start_at(&alarm.timer, alarm.due, alarm.period));
    for (uint32_t rings = alarm.period ? 1 + random_below(3) : 1; rings > 0; rings--)
        (void)SUCCEEDS(os_sem_take(&alarm.rung, patience()), OS_ETIMEDOUT);
    REQUIRE_OK(os_timer_stop(&alarm.timer));

    const unsigned rung = os_sem_count(&alarm.rung);

    linger();
    REQUIRE(!os_timer_is_running(&alarm.timer) && os_sem_count(&alarm.rung) == rung);
}

/* Now and then far longer, to reach the coarser lists of deadlines. */
void step_sleep(unsigned actor)
{
    const os_time_t duration = moment() << (one_in(16) ? random_below(6) : 0);
    const os_time_t deadline = os_time_now() + duration;

    (void)actor;
    REQUIRE_OK(one_in(2) ? os_sleep(duration) : os_sleep_until(deadline));
    REQUIRE(os_time_now() >= deadline);
}

void step_raise(unsigned actor)
{
    (void)actor;
    os_irq_raise();
}

void step_retune(unsigned actor)
{
    os_task_t *worker = workers[random_below(WORKERS)];

    (void)actor;
    if (one_in(4))
        REQUIRE_OK(os_task_set_time_slice(worker, one_in(2) ? moment() : 0));
    else if (one_in(3))
        REQUIRE_OK(os_task_set_affinity(worker, random_below(1U << os_cpu_count())));
    else
        REQUIRE_OK(os_task_set_priority(worker, random_priority()));
}

/* The heartbeat resumes whoever is left suspended. */
void step_suspend(unsigned actor)
{
    os_task_t *worker = workers[random_below(WORKERS)];

    (void)actor;
    REQUIRE_OK(one_in(3) ? os_task_suspend(worker) : os_task_resume(worker));
}

/* Works out afresh what it inherits, from every waiter on every mutex that it holds. */
static int8_t priority_owed(const os_task_t *task)
{
    int8_t owed = task->base_priority;

    for (const os_mutex_t *mutex = task->held; mutex; mutex = mutex->next_held) {
        REQUIRE(mutex->owner == task);
        for (const os_task_t *waiter = mutex->waiters.first; waiter; waiter = waiter->lower)
            if (waiter->priority > owed)
                owed = waiter->priority;
    }
    return owed;
}

static void audit_queue(const struct os_task_queue *queue)
{
    for (const os_task_t *first = queue->first; first; first = first->lower) {
        const os_task_t *task = first;

        REQUIRE(!first->lower || first->lower->priority < first->priority);
        do {
            REQUIRE(task->priority == first->priority && task->next->prev == task);
            task = task->next;
        } while (task != first);
    }
}

void step_audit(unsigned actor)
{
    const irq_state_t irq = sched_enter();

    audit_queue(ready_queue());
    REQUIRE(CONFIG_CPUS > 1 || ready_queue()->first == workers[actor]);
    for (unsigned i = 0; i < WORKERS; i++) {
        REQUIRE(workers[i]->priority == priority_owed(workers[i]));
        if (workers[i]->waits_for && workers[i]->queue)
            audit_queue(workers[i]->queue);
    }
    sched_leave(irq, OS_OK);
}
