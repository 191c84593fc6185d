/* The less frequent parts of a pool's mechanism. `opened` and `size` are in bytes from `first`. */
#include "kernel/mm/pool.h"

#include "kernel/fault.h"
#include "lib/bits.h"
#include "lib/string.h"

enum { POISON = 0xdd };

static const char broken_header[] = "a pool's header was overwritten";

int pool_init(os_pool_t *pool, size_t block_size, void *storage, size_t storage_size)
{
    size_t skipped = -(uintptr_t)storage % OS_POOL_ALIGNMENT;

    if (!pool || !storage || block_size == 0 || block_size > SIZE_MAX / 2 ||
        storage_size < skipped || storage_size > UINTPTR_MAX - (uintptr_t)storage)
        return OS_EINVAL;

    size_t stride = sizeof(struct pool_header) + ALIGN_UP(block_size, OS_POOL_ALIGNMENT);
    size_t count = (storage_size - skipped) / stride;

    if (count == 0)
        return OS_EINVAL;
    *pool = (os_pool_t){
        .first = (char *)storage + skipped + sizeof(struct pool_header),
        .stride = stride,
        .size = count * stride,
    };
    return OS_OK;
}

void *pool_open(os_pool_t *pool)
{
    if (pool->opened == pool->size)
        return NULL;

    void *block = pool->first + pool->opened;

    TRACE(trace_alloc(TRACE_POOL, block, pool->stride));
    pool->opened += pool->stride;
    pool_header(block)->next = block;
    return block;
}

static size_t block_size(const os_pool_t *pool)
{
    return pool->stride - sizeof(struct pool_header);
}

void pool_poison(const os_pool_t *pool, void *block)
{
    memset(block, POISON, block_size(pool));
}

static const void *find_unpoisoned(const os_pool_t *pool, const uint8_t *block)
{
    for (size_t i = 0; i < block_size(pool); i++)
        if (block[i] != POISON)
            return block + i;
    return NULL;
}

static bool has_sound_link(const os_pool_t *pool, const struct pool_header *header)
{
    return !header->next || pool_has_block(pool, (uintptr_t)header->next);
}

void pool_check_poison(const os_pool_t *pool, const void *block)
{
    const void *written = find_unpoisoned(pool, block);

    if (!has_sound_link(pool, pool_header(block)))
        fault_fatal(OS_FAULT_CORRUPTION, broken_header, pool_header(block));
    if (written)
        fault_fatal(OS_FAULT_CORRUPTION, "write after free", written);
}

const char *pool_why_refused(const os_pool_t *pool, const void *address)
{
    size_t offset = (uintptr_t)address - (uintptr_t)pool->first;

    if (offset >= pool->size)
        return "free of a pointer that is not from this pool";
    if (offset >= pool->opened || offset % pool->stride >= block_size(pool))
        return "free of a pointer that was never allocated";

    const struct pool_header *header = pool_header(pool->first + offset - offset % pool->stride);

    if (header->next == header + 1)
        return "free of a pointer into the middle of an allocation";
    return has_sound_link(pool, header) ? "double free" : broken_header;
}

void pool_stats(const os_pool_t *pool, os_pool_stats_t *stats)
{
    size_t opened = pool->opened / pool->stride;
    size_t used = opened - (pool->free ? pool_header(pool->free)->depth : 0);

    *stats = (os_pool_stats_t){
        .block_size = block_size(pool),
        .used = used,
        .free = pool->size / pool->stride - used,
        .peak = opened,
        .failures = pool->failures,
    };
}

const char *pool_check(const os_pool_t *pool)
{
    size_t free = 0;

    for (size_t offset = 0; offset < pool->opened; offset += pool->stride) {
        if (!has_sound_link(pool, pool_header(pool->first + offset)))
            return broken_header;
        free += !pool_is_taken(pool, pool->first + offset);
    }
    for (const void *block = pool->free; block; block = pool_header(block)->next) {
        if (free == 0 || !pool_has_block(pool, (uintptr_t)block) ||
            pool_header(block)->depth != free--)
            return "a pool's free list is broken";
        if (CONFIG_DEBUG && find_unpoisoned(pool, block))
            return "a free block of a pool was written to";
    }
    return free ? "a free block of a pool is not on its list" : NULL;
}
