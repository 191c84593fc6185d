/*
 * Workers on all CPUs take random steps: they pass allocations through a queue, move money under
 * mutexes, borrow tokens, and meddle with each other. Then everything must add up. The seed fixes
 * each worker's steps, and the host how they interleave.
 */
#include <os/block.h>
#include <os/console.h>
#include <os/malloc.h>
#include <os/mutex.h>
#include <os/page.h>
#include <os/pool.h>
#include <os/queue.h>
#include <os/sem.h>

#include "kernel/sched/sched.h"
#include "lib/string.h"
#include "suite.h"

enum { WORKERS = 6, STEPS = 250, ACCOUNTS = 3, TOKENS = 2, POOL_BLOCKS = 4, POOL_BLOCK = 48 };
enum source { FROM_MALLOC, FROM_BLOCKS, FROM_PAGES, FROM_POOL, SOURCES };

struct parcel {
    uint8_t *bytes;
    size_t size;
    uint8_t source, fill, cpu;
};

static struct worker {
    os_task_t *task;
    uint32_t random;
    long paid_in[ACCOUNTS];
} workers[WORKERS];

static struct account {
    os_mutex_t mutex;
    volatile long balance;
} accounts[ACCOUNTS];

static uint32_t first_seed;
static os_queue_t *post;
static os_pool_t pool;
static os_sem_t tokens;
static atomic_uint sent, received, crossed, borrowed, finished;

static unsigned random_below(struct worker *worker, unsigned limit)
{
    worker->random = worker->random * 1664525 + 1013904223;
    return (worker->random >> 8) % limit;
}

/* Short enough to race with whatever would end the wait. */
static os_time_t short_time(struct worker *worker)
{
    const unsigned microseconds = random_below(worker, 200);

    return OS_US(microseconds);
}

static void allocate(struct parcel *parcel, os_time_t timeout)
{
    if (parcel->source == FROM_POOL) {
        parcel->size = POOL_BLOCK;
        parcel->bytes = os_pool_alloc(&pool, timeout);
        return;
    }
    if (parcel->source == FROM_PAGES)
        parcel->bytes = os_page_alloc(1, 0);
    else
        parcel->bytes = (parcel->source == FROM_BLOCKS ? os_block_alloc : os_malloc)(parcel->size);
    CHECK(parcel->bytes);
}

static void unwrap(const struct parcel *parcel)
{
    for (size_t i = 0; i < parcel->size; i++)
        CHECK_EQUAL(parcel->bytes[i], parcel->fill);
    memset(parcel->bytes, ~parcel->fill, parcel->size);
    if (parcel->source == FROM_MALLOC)
        os_free(parcel->bytes);
    else if (parcel->source == FROM_POOL)
        CHECK_OK(os_pool_free(&pool, parcel->bytes));
    else
        CHECK_OK((parcel->source == FROM_BLOCKS ? os_block_free : os_page_free)(parcel->bytes));
}

static bool in_time(int result)
{
    CHECK(result == OS_OK || result == OS_ETIMEDOUT);
    return result == OS_OK;
}

static void send(struct worker *worker)
{
    struct parcel parcel = {.cpu = (uint8_t)os_cpu_self()};

    parcel.size = 1 + random_below(worker, 16U << random_below(worker, 7));
    parcel.source = (uint8_t)random_below(worker, SOURCES);
    parcel.fill = (uint8_t)random_below(worker, 256);

    const os_time_t timeout = short_time(worker);

    allocate(&parcel, timeout);
    if (!parcel.bytes)
        return;
    memset(parcel.bytes, parcel.fill, parcel.size);
    if (in_time(os_queue_send(post, &parcel, timeout)))
        sent++;
    else
        unwrap(&parcel);
}

static bool receive_within(os_time_t timeout)
{
    struct parcel parcel;

    if (!in_time(os_queue_receive(post, &parcel, timeout)))
        return false;
    received++;
    crossed += parcel.cpu != os_cpu_self();
    unwrap(&parcel);
    return true;
}

static void receive(struct worker *worker)
{
    receive_within(short_time(worker));
}

static void pay_in(struct worker *worker, unsigned account, long amount)
{
    const long before = accounts[account].balance;

    CHECK_OK(os_task_yield());
    accounts[account].balance = before + amount;
    worker->paid_in[account] += amount;
}

/* The two are locked in any order, so some transfers would deadlock, and must be refused. */
static void transfer(struct worker *worker)
{
    const unsigned from = random_below(worker, ACCOUNTS), to = random_below(worker, ACCOUNTS);
    const long amount = (long)random_below(worker, 1000);
    const os_time_t timeout = random_below(worker, 2) ? OS_FOREVER : short_time(worker);

    CHECK_OK(os_mutex_lock(&accounts[from].mutex, OS_FOREVER));

    const int result = os_mutex_lock(&accounts[to].mutex, timeout);

    if (result != OS_EDEADLOCK && in_time(result)) {
        pay_in(worker, from, -amount);
        pay_in(worker, to, amount);
        CHECK_OK(os_mutex_unlock(&accounts[to].mutex));
    }
    CHECK_OK(os_mutex_unlock(&accounts[from].mutex));
}

static void borrow(struct worker *worker)
{
    const os_time_t timeout = short_time(worker);

    if (!in_time(os_sem_take(&tokens, timeout)))
        return;
    CHECK(++borrowed <= TOKENS);
    CHECK_OK(os_sleep(timeout));
    borrowed--;
    CHECK_OK(os_sem_give(&tokens));
}

static void meddle(struct worker *worker)
{
    os_task_t *victim = workers[random_below(worker, WORKERS)].task;

    CHECK_OK(os_task_set_priority(victim, LOW + (int)random_below(worker, 3)));
    CHECK_OK(os_task_set_affinity(victim, random_below(worker, 1U << CONFIG_CPUS) & ALL_CPUS));
}

static int churn(void *unused)
{
    (void)unused;
    for (;;) {
        if (in_time(os_sem_take(&(os_sem_t)OS_SEM_INITIALIZER(0, 1), OS_US(30))))
            return 1;
    }
}

/* The kill finds it new, running, waiting or on its way between those. */
static void create_and_kill(struct worker *worker)
{
    os_task_t *task = spawn_on(ALL_CPUS, LOW + (int)random_below(worker, 3), churn, NULL);

    CHECK_OK(os_sleep(short_time(worker)));
    if (random_below(worker, 2))
        CHECK_OK(os_task_suspend(task));
    CHECK_OK(os_task_kill(task));
    CHECK_EQUAL(os_task_join(task, NULL, OS_NO_WAIT), OS_EKILLED);
}

static int work(void *arg)
{
    static void (*const steps[])(struct worker *) = {send,    send,    send,           receive,
                                                     receive, receive, transfer,       transfer,
                                                     borrow,  meddle,  create_and_kill};
    struct worker *worker = arg;

    for (int i = 0; i < STEPS; i++)
        steps[random_below(worker, ARRAY_SIZE(steps))](worker);
    finished++;
    return 0;
}

/* The ready queue is sorted and well linked, and every CPU's task is its own. */
static void check_scheduler(void)
{
    const irq_state_t irq = sched_enter();

    for (const os_task_t *ring = ready_queue()->first; ring; ring = ring->lower) {
        const os_task_t *task = ring;

        CHECK(!ring->lower || ring->lower->priority < ring->priority);
        do {
            CHECK(task_is_ready(task) && task->next->prev == task);
            CHECK(task->priority == ring->priority && task->priority >= task->base_priority);
            task = task->next;
        } while (task != ring);
    }
    for_each_cpu (cpu)
        CHECK(cpu_running(cpu->current) == cpu && !cpu->current->waits_for);
    sched_leave(irq, OS_OK);
}

static void start_workers(void)
{
    for (unsigned i = 0; i < WORKERS; i++) {
        workers[i].random = first_seed * WORKERS + i;
        workers[i].task = spawn_with((os_task_config_t){.entry = work,
                                                        .arg = &workers[i],
                                                        .priority = LOW,
                                                        .flags = OS_TASK_SUSPENDED,
                                                        .time_slice = OS_MS(1)});
    }
    for (unsigned i = 0; i < WORKERS; i++)
        CHECK_OK(os_task_resume(workers[i].task));
}

static void check_accounts(void)
{
    for (unsigned account = 0; account < ACCOUNTS; account++) {
        long due = 0;

        for (unsigned i = 0; i < WORKERS; i++)
            due += workers[i].paid_in[account];
        CHECK_EQUAL(accounts[account].balance, due);
        CHECK(!accounts[account].mutex.owner && !accounts[account].mutex.waiters.first);
    }
}

/* RUN_ANYWHERE() checks that all memory is back. */
static void everything_adds_up_after_random_work(void)
{
    static char storage[OS_POOL_STORAGE_SIZE(POOL_BLOCK, POOL_BLOCKS)];
    os_pool_stats_t blocks;

    CHECK_OK(os_pool_init(&pool, POOL_BLOCK, storage, sizeof storage));
    CHECK_OK(os_queue_create(&post, sizeof(struct parcel), 4));
    CHECK_OK(os_sem_init(&tokens, TOKENS, TOKENS));
    start_workers();
    for (unsigned turn = 0; finished < WORKERS; turn++) {
        os_task_t *victim = workers[turn % WORKERS].task;

        os_task_suspend(victim); /* refused if it has ended */
        check_scheduler();
        os_task_resume(victim);
        CHECK_OK(os_sleep(OS_MS(5)));
    }
    for (unsigned i = 0; i < WORKERS; i++) {
        CHECK_EQUAL(os_task_priority(workers[i].task), info_of(workers[i].task).base_priority);
        CHECK_OK(join(workers[i].task));
    }
    while (receive_within(OS_NO_WAIT)) {
    }
    CHECK(received == sent && crossed > 0);
    check_accounts();
    CHECK_EQUAL(os_sem_count(&tokens), TOKENS);
    CHECK_OK(os_pool_stats(&pool, &blocks));
    CHECK_EQUAL(blocks.used, 0);
    CHECK_OK(os_queue_destroy(post));
    CHECK(!os_pool_check(&pool) && !os_malloc_check() && !os_block_check() && !os_page_check());
}

void test_stress(uint32_t seed)
{
    first_seed = seed;
    os_printf("seed %lu, %u CPUs\n", (unsigned long)seed, os_cpu_count());
    RUN_ANYWHERE(everything_adds_up_after_random_work);
}
