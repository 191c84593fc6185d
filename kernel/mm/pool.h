/*
 * The mechanism of a pool. The caller keeps calls apart, and decides what an empty pool means.
 *
 * Blocks are opened in order, and only when no freed one is at hand. So starting a pool touches
 * none of them, and the number opened is the most that were ever taken at once.
 */
#ifndef KERNEL_MM_POOL_H
#define KERNEL_MM_POOL_H

#include <os/pool.h>

#include "kernel/trace.h"
#include "lib/compiler.h"

/* Comes before each block. */
struct pool_header {
    void *next;   /* the next free block; its own while that is taken */
    size_t depth; /* if free: the list's length from here, which saves a counter */
};

_Static_assert(sizeof(struct pool_header) == OS_POOL_ALIGNMENT, "blocks stay aligned");

static ALWAYS_INLINE struct pool_header *pool_header(const void *block)
{
    return (struct pool_header *)block - 1;
}

int pool_init(os_pool_t *pool, size_t block_size, void *storage, size_t storage_size);

/* Takes a block that was never used, or gives NULL. */
void *pool_open(os_pool_t *pool);

/* For DEBUG=1. The second reports a write after free. */
void pool_poison(const os_pool_t *pool, void *block);
void pool_check_poison(const os_pool_t *pool, const void *block);

/* Takes the block that was freed last; there must be one. */
static ALWAYS_INLINE void *pool_take(os_pool_t *pool)
{
    void *block = pool->free;

    if (CONFIG_DEBUG)
        pool_check_poison(pool, block);
    TRACE(trace_alloc(TRACE_POOL, block, pool->stride));
    pool->free = pool_header(block)->next;
    pool_header(block)->next = block;
    return block;
}

/* Whether an opened block starts here. None does in a pool that is all zero. */
static ALWAYS_INLINE bool pool_has_block(const os_pool_t *pool, uintptr_t address)
{
    size_t offset = address - (uintptr_t)pool->first;

    return offset < pool->opened && offset % pool->stride == 0;
}

/* Exact, and safe with any address. */
static ALWAYS_INLINE bool pool_is_taken(const os_pool_t *pool, const void *block)
{
    return pool_has_block(pool, (uintptr_t)block) && pool_header(block)->next == block;
}

/* Frees a block that pool_is_taken() has vouched for. */
static ALWAYS_INLINE void pool_give(os_pool_t *pool, void *block)
{
    void *next = pool->free;

    TRACE(trace_free(TRACE_POOL, block, pool->stride));
    pool_header(block)->depth = next ? pool_header(next)->depth + 1 : 1;
    pool_header(block)->next = next;
    pool->free = block;
    if (CONFIG_DEBUG)
        pool_poison(pool, block);
}

/* Headers included. */
static inline size_t pool_taken_bytes(const os_pool_t *pool)
{
    return pool->opened - (pool->free ? pool_header(pool->free)->depth * pool->stride : 0);
}

/* Why an address is not a taken block. */
const char *pool_why_refused(const os_pool_t *pool, const void *address);

void pool_stats(const os_pool_t *pool, os_pool_stats_t *stats);
const char *pool_check(const os_pool_t *pool);

#endif
