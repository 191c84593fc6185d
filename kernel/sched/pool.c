/*
 * Pools, with waiting for a block; kernel/mm/pool.h has the mechanism. One that was destroyed, or
 * is all zero, has a size of 0. Tasks wait only while no block is free.
 */
#include "kernel/mm/pool.h"

#include "kernel/fault.h"
#include "kernel/sched/wait.h"
#include "kernel/trace.h"

int os_pool_init(os_pool_t *pool, size_t block_size, void *storage, size_t storage_size)
{
    return pool_init(pool, block_size, storage, storage_size);
}

int os_pool_destroy(os_pool_t *pool)
{
    const irq_state_t irq = sched_enter();

    if (!pool || pool->size == 0)
        return sched_leave(irq, OS_EINVAL);
    TRACE(trace_free(TRACE_POOL, pool->first, pool_taken_bytes(pool)));
    pool->free = NULL;
    pool->opened = pool->size = 0;
    wait_abort_all(&pool->waiters, OS_EDESTROYED, irq);
    return sched_preempt(irq);
}

/* A wait is counted as a failure until a block ends it, as the waiter must not look back. */
static NOINLINE void *open_or_wait(os_pool_t *pool, os_time_t timeout, irq_state_t irq)
{
    if (!pool) {
        sched_leave(irq, OS_OK);
        return NULL;
    }

    void *block = pool_open(pool);

    pool->failures += !block;
    if (block || pool->size == 0 || wait_refusal(timeout, irq)) {
        sched_leave(irq, OS_OK);
        return block;
    }
    current_task()->wait_data = &block;
    wait_on(&pool->waiters, timeout, WAIT_POOL, irq);
    return block;
}

void *os_pool_alloc(os_pool_t *pool, os_time_t timeout)
{
    const irq_state_t irq = sched_enter();

    if (unlikely(!pool || !pool->free))
        return open_or_wait(pool, timeout, irq);

    void *block = pool_take(pool);

    sched_leave(irq, OS_OK);
    return block;
}

static int hand_over(os_pool_t *pool, void *block, irq_state_t irq)
{
    os_task_t *waiter = pool->waiters.first;

    TRACE(trace_free(TRACE_POOL, block, pool->stride));
    TRACE(trace_alloc(TRACE_POOL, block, pool->stride));
    *(void **)waiter->wait_data = block;
    pool->failures--;
    return wait_end_and_preempt(waiter, irq);
}

static int refuse(const os_pool_t *pool, const void *address, irq_state_t irq)
{
    if (!pool || pool->size == 0)
        return sched_leave(irq, OS_EINVAL);
    if (!address)
        return sched_leave(irq, OS_OK);

    const char *cause = pool_why_refused(pool, address);

    sched_leave(irq, OS_OK);
    fault_misuse(cause, address);
    return OS_EINVAL;
}

/* One way out of the quick path, for both reasons, saves that path two instructions. */
static NOINLINE int hand_over_or_refuse(os_pool_t *pool, void *block, irq_state_t irq)
{
    if (pool && pool_is_taken(pool, block))
        return hand_over(pool, block, irq);
    return refuse(pool, block, irq);
}

int os_pool_free(os_pool_t *pool, void *block)
{
    const irq_state_t irq = sched_enter();

    if (unlikely(!pool || !pool_is_taken(pool, block) || (!pool->free && pool->waiters.first)))
        return hand_over_or_refuse(pool, block, irq);
    pool_give(pool, block);
    return sched_leave(irq, OS_OK);
}

int os_pool_stats(const os_pool_t *pool, os_pool_stats_t *stats)
{
    const irq_state_t irq = sched_enter();

    if (!pool || pool->size == 0 || !stats)
        return sched_leave(irq, OS_EINVAL);
    pool_stats(pool, stats);
    return sched_leave(irq, OS_OK);
}

const char *os_pool_check(const os_pool_t *pool)
{
    const irq_state_t irq = sched_enter();
    const char *broken = pool && pool->size ? pool_check(pool) : "the pool is not initialised";

    sched_leave(irq, OS_OK);
    return broken;
}
