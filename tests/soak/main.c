/* One round of the soak: ARGS="SEED STEPS". soak.py goes from round to round. */
#include "soak.h"

#include <os/console.h>
#include <os/irq.h>
#include <os/malloc.h>
#include <os/sem.h>
#include <os/timer.h>

#include <stdlib.h>

enum { STEPS_PER_AUDIT = 512 };

/* Heartbeats in a row without a step. Counted, not timed, since the host may be slow. */
enum { BEATS_OF_A_HANG = 50000 };

static step_t *const steps[] = {
    /* For workers and handlers. */
    step_tokens, step_signals, step_queue, step_event, step_pool, step_work, step_critical,
    step_retune, step_suspend, step_memory,
    /* For workers. */
    step_memory, step_mutexes, step_cond, step_timer, step_sleep, step_sched_lock, step_raise,
    step_audit, step_victim, step_detached, step_destroy, step_process, step_domain, step_famine};

enum { HANDLER_STEPS = 10, MOST_WEIGHT = 16 };

struct tally tally;
os_task_t *workers[WORKERS];

/* Each seed has favourites, so some rounds crowd on a few objects. */
static uint8_t weights[COUNT_OF(steps)];

static unsigned step_limit, workers_done;
static uint32_t digest; /* of who took which step, and when */
static volatile bool ending;
static os_timer_t heartbeat;
static os_sem_t news = OS_SEM_INITIALIZER(0, 1);
static os_sem_t dismissal = OS_SEM_INITIALIZER(0, WORKERS);

static void take_step(unsigned actor, uint32_t choices)
{
    uint32_t choice;

    do
        choice = random_below(choices);
    while (random_below(MOST_WEIGHT) >= weights[choice]);
    ADD(digest, scramble(scramble((uint32_t)os_time_now()) + choice * ACTORS + actor));
    steps[choice](actor);
}

static void interrupt(void *arg)
{
    (void)arg;
    ADD(tally.interrupts, 1);
    if (!ending)
        take_step(WORKERS + os_cpu_self(), HANDLER_STEPS);
}

/* Goes on until the very end, to see a hang there too. */
static void beat(void *arg)
{
    static unsigned steps_seen, idle_beats;

    idle_beats = tally.steps == steps_seen ? idle_beats + 1 : 0;
    steps_seen = tally.steps;
    if (idle_beats == BEATS_OF_A_HANG)
        fail(__FILE__, __LINE__, "a hang: no worker takes a step", 0);
    interrupt(arg);
    if (!ending)
        REQUIRE_OK(os_task_resume(workers[random_below(WORKERS)]));
    REQUIRE_OK(os_timer_start(&heartbeat, moment() + moment(), 0));
}

/* Stays until it is dismissed, because steps of others still name it. */
static int worker(void *arg)
{
    for (unsigned step; (step = ADD(tally.steps, 1)) <= step_limit;) {
        take_step((unsigned)(uintptr_t)arg, COUNT_OF(steps));
        if (step % STEPS_PER_AUDIT == 0)
            (void)os_sem_give(&news);
    }
    ADD(tally.steps, -1);
    ADD(workers_done, 1);
    (void)os_sem_give(&news);
    return os_sem_take(&dismissal, OS_FOREVER);
}

static void start_workers(void)
{
    for (uintptr_t i = 0; i < WORKERS; i++) {
        const os_task_config_t config = {
            .name = "worker",
            .entry = worker,
            .arg = (void *)i,
            .priority = random_priority(),
            .flags = OS_TASK_SUSPENDED,
        };

        REQUIRE_OK(os_task_create(&workers[i], &config));
    }
    REQUIRE_OK(os_irq_attach(OS_IRQ_SOFTWARE, interrupt, NULL));
    REQUIRE_OK(os_irq_enable(OS_IRQ_SOFTWARE));
    REQUIRE_OK(os_timer_init(&heartbeat, beat, NULL));
    REQUIRE_OK(os_timer_start(&heartbeat, moment(), 0));
}

static void end_workers(void)
{
    /* Both calls wait for a handler on another CPU. */
    ending = true;
    REQUIRE_OK(os_irq_detach(OS_IRQ_SOFTWARE));
    REQUIRE_OK(os_timer_stop(&heartbeat));
    REQUIRE_OK(os_timer_start(&heartbeat, moment(), 0));
    for (unsigned i = 0; i < WORKERS; i++)
        REQUIRE_OK(os_task_resume(workers[i]));
    for (unsigned i = 0; i < WORKERS; i++)
        REQUIRE_OK(os_sem_give(&dismissal));
    for (unsigned i = 0; i < WORKERS; i++)
        REQUIRE_OK(os_task_join(workers[i], NULL, OS_FOREVER));
}

static unsigned task_count(void)
{
    os_task_info_t info = {0};
    unsigned count = 0;

    while (os_task_next(info.id, &info) == OS_OK)
        count++;
    return count;
}

/* Leaves out what is promised, so a lost guarantee shows too. */
static size_t free_bytes(void)
{
    os_malloc_stats_t stats;

    os_malloc_trim();
    REQUIRE_OK(os_malloc_stats(&stats));
    return stats.free;
}

static void run(void)
{
    const unsigned tasks_before = task_count();
    const size_t bytes_before = free_bytes();

    locks_start();
    messages_start();
    memory_start();
    start_workers();
    while (ADD(workers_done, 0) < WORKERS) {
        REQUIRE_OK(os_sem_take(&news, OS_FOREVER));
        memory_audit();
        pool_audit();
        os_printf(".");
    }
    end_workers();
    messages_end();
    while (task_count() != tasks_before) /* the detached ones */
        REQUIRE_OK(os_sleep(moment()));
    locks_end();
    memory_end();

    const size_t bytes_after = free_bytes();

    if (bytes_after != bytes_before)
        fail(__FILE__, __LINE__, "bytes leaked", (int)(bytes_before - bytes_after));
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        os_printf("soak: give ARGS=\"SEED STEPS\"\n");
        return 2;
    }
    random_start((uint32_t)strtoul(argv[1], NULL, 10));
    step_limit = (unsigned)strtoul(argv[2], NULL, 10);
    for (unsigned i = 0; i < COUNT_OF(steps); i++)
        weights[i] = one_in(4) ? MOST_WEIGHT : (uint8_t)(1 + random_below(3));
    run();
    os_printf("\npassed: %u steps, %u interrupts, %u time-outs, %u refusals, %u tasks, %u kills, "
              "%u processes, digest %08x\n",
              tally.steps, tally.interrupts, tally.timeouts, tally.refusals, tally.tasks,
              tally.kills, tally.processes, (unsigned)digest);
    return 0;
}
