/* Steps that pass things on. In the end, all that went in must have come out, once. */
#include "soak.h"

#include <os/pool.h>
#include <os/queue.h>
#include <os/sem.h>
#include <os/work.h>

enum { QUEUE_LENGTH = 3, BLOCK_SIZE = 24, BLOCKS = 2, WORK_ITEMS = 3, MOST_SIGNALS = 2 };

struct message {
    uint32_t sender, serial, checksum;
};

static os_sem_t signals = OS_SEM_INITIALIZER(0, MOST_SIGNALS);
static unsigned signals_owed;

static os_queue_t *queue;
static uint32_t last_sent[ACTORS], last_received[ACTORS][ACTORS];
static uint32_t checksums_owed;

static os_pool_t pool;
static char pool_storage[OS_POOL_STORAGE_SIZE(BLOCK_SIZE, BLOCKS)];

static os_work_queue_t work_queue = OS_WORK_QUEUE_INITIALIZER;
static os_work_t work[WORK_ITEMS];
static unsigned runs_owed[WORK_ITEMS];
static os_task_t *work_runners[TINY ? 1 : 2];

void give_signal(void)
{
    if (SUCCEEDS(os_sem_give(&signals), OS_EOVERFLOW))
        ADD(signals_owed, 1);
}

void step_signals(unsigned actor)
{
    (void)actor;
    if (one_in(3))
        give_signal();
    else if (SUCCEEDS(os_sem_take(&signals, short_wait()), OS_ETIMEDOUT))
        ADD(signals_owed, -1);
    REQUIRE(os_sem_count(&signals) <= MOST_SIGNALS);
}

static uint32_t checksum_of(const struct message *message)
{
    return scramble(message->serial * ACTORS + message->sender);
}

static void send(unsigned actor)
{
    struct message message = {actor, ++last_sent[actor], 0};

    message.checksum = checksum_of(&message);
    if (SUCCEEDS(os_queue_send(queue, &message, short_wait()), OS_ETIMEDOUT))
        ADD(checksums_owed, message.checksum);
}

static void receive(unsigned actor, os_time_t timeout)
{
    struct message message;

    if (!SUCCEEDS(os_queue_receive(queue, &message, timeout), OS_ETIMEDOUT))
        return;
    REQUIRE(message.sender < ACTORS && message.checksum == checksum_of(&message));
    REQUIRE(message.serial > last_received[actor][message.sender]);
    last_received[actor][message.sender] = message.serial;
    ADD(checksums_owed, -message.checksum);
}

void step_queue(unsigned actor)
{
    if (one_in(2))
        send(actor);
    else
        receive(actor, short_wait());
    REQUIRE(os_queue_count(queue) <= QUEUE_LENGTH);
}

void step_pool(unsigned actor)
{
    const os_time_t timeout = patience();
    const uint32_t key = scramble(actor + 1);
    void *block = os_pool_alloc(&pool, timeout);

    REQUIRE(block || timeout != OS_FOREVER);
    if (!block)
        return;
    fill(block, BLOCK_SIZE, key);
    linger();
    REQUIRE(is_filled(block, BLOCK_SIZE, key));
    REQUIRE_OK(os_pool_free(&pool, block));
}

void pool_audit(void)
{
    REQUIRE_SOUND(os_pool_check(&pool));
}

static void run_work(void *owed)
{
    ADD(*(unsigned *)owed, -1);
    linger();
}

void step_work(unsigned actor)
{
    const uint32_t item = random_below(WORK_ITEMS);

    (void)actor;
    if (one_in(4)) {
        if (SUCCEEDS(os_work_cancel(&work[item]), OS_ENOENT))
            ADD(runs_owed[item], -1);
    } else if (SUCCEEDS(os_work_submit(&work_queue, &work[item]), OS_EBUSY)) {
        ADD(runs_owed[item], 1);
    }
}

void messages_start(void)
{
    REQUIRE_OK(os_queue_create(&queue, sizeof(struct message), QUEUE_LENGTH));
    REQUIRE_OK(os_pool_init(&pool, BLOCK_SIZE, pool_storage, sizeof pool_storage));
    for (unsigned item = 0; item < WORK_ITEMS; item++)
        REQUIRE_OK(os_work_init(&work[item], run_work, &runs_owed[item]));
    for (unsigned i = 0; i < COUNT_OF(work_runners); i++) {
        const os_task_config_t config = {.name = "work",
                                         .entry = os_work_queue_run,
                                         .arg = &work_queue,
                                         .priority = random_priority(),
                                         .stack_size = TINY ? OS_TASK_STACK_MIN : 0};

        REQUIRE_OK(os_task_create(&work_runners[i], &config));
    }
}

void messages_end(void)
{
    os_pool_stats_t blocks;

    REQUIRE(os_sem_count(&signals) == signals_owed);
    while (os_queue_count(queue) > 0)
        receive(0, OS_NO_WAIT);
    REQUIRE(checksums_owed == 0);
    REQUIRE_OK(os_queue_destroy(queue));
    REQUIRE_OK(os_pool_stats(&pool, &blocks));
    REQUIRE(blocks.used == 0);
    REQUIRE_OK(os_work_queue_destroy(&work_queue));
    for (unsigned i = 0; i < COUNT_OF(work_runners); i++)
        REQUIRE_OK(os_task_join(work_runners[i], NULL, OS_FOREVER));
    for (unsigned item = 0; item < WORK_ITEMS; item++)
        REQUIRE(runs_owed[item] == 0);
}
