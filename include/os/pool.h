/* Pools of equal blocks in the caller's storage. A freed block goes straight to a waiter. */
#ifndef OS_POOL_H
#define OS_POOL_H

#include <os/task.h>

OS_BEGIN_DECLS

/* Blocks are aligned to this, and each has a header of this size. */
#define OS_POOL_ALIGNMENT (2 * sizeof(void *))

/* The bytes of storage that hold `count` blocks, however the storage is aligned. */
#define OS_POOL_STORAGE_SIZE(block_size, count)                                             \
    ((((block_size) + OS_POOL_ALIGNMENT - 1) / OS_POOL_ALIGNMENT + 1) * OS_POOL_ALIGNMENT * \
         (count) +                                                                          \
     OS_POOL_ALIGNMENT - 1)

typedef struct {
    void *free;
    char *first;
    size_t stride, opened, size;
    size_t failures;
    struct os_task_queue waiters;
} os_pool_t;

/* In blocks, except where it says otherwise. */
typedef struct {
    size_t block_size; /* in bytes, rounded up; the largest request that a free block serves */
    size_t used, free;
    size_t peak;     /* the most that `used` has been */
    size_t failures; /* requests that got no block, or still wait for one */
} os_pool_stats_t;

/*
 * Cuts the storage into as many blocks as fit; OS_EINVAL if none does. Any context; constant time.
 */
int os_pool_init(os_pool_t *pool, size_t block_size, void *storage, size_t storage_size);

/*
 * Its waiters get NULL, and the storage is the caller's again, taken blocks included. Any context;
 * linear in the waiters, one at a time.
 */
int os_pool_destroy(os_pool_t *pool);

/*
 * Gives a block, not zeroed. NULL if none came in time, the caller cannot wait for one, or the pool
 * is not initialised. May block; constant time.
 */
void *os_pool_alloc(os_pool_t *pool, os_time_t timeout);

/*
 * NULL is ignored. Anything else but a taken block of this pool is an OS_FAULT_MISUSE, and gives
 * OS_EINVAL if the handler returns. Any context; constant time.
 */
int os_pool_free(os_pool_t *pool, void *block);

/* Any context; constant time. */
int os_pool_stats(const os_pool_t *pool, os_pool_stats_t *stats);

/*
 * Checks the pool's invariants: NULL if they hold, or else the broken one in words. For tests and
 * debugging: any context, but linear in the blocks with interrupts masked.
 */
const char *os_pool_check(const os_pool_t *pool);

OS_END_DECLS

#endif
