/* Prints a slab cache. Full slabs are on no list, so the slabs are found by their tags. */
#include <os/console.h>

#include "kernel/mm/slab.h"

/* Prints the slab that starts at this block, if one of this cache does. */
static void dump_block(const os_slab_cache_t *cache, const void *block)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    const struct slab *slab = slab_holding(block);
    bool found = slab && slab == block && slab->cache == cache;
    uint32_t live = found ? slab->live : 0;
    char map[SLAB_OBJECTS + 1] = {0};

    lock_release(&mm_lock, irq);
    if (!found)
        return;
    for (size_t i = 0; i < slab_capacity(cache); i++)
        map[i] = live >> i & 1 ? '#' : '.';
    os_printf("  %p %s\n", block, map);
}

int os_slab_dump(const os_slab_cache_t *cache)
{
    os_slab_stats_t stats;

    if (os_slab_stats(cache, &stats) != OS_OK)
        return OS_EINVAL;
    os_printf("%s: objects of %zu bytes, %zu used, %zu free; slabs of %zu bytes: %zu\n", stats.name,
              stats.size, stats.used, stats.free, stats.slab_bytes, stats.slabs);
    for (os_page_info_t run = {0}; os_page_next(run.address, &run) == OS_OK;)
        for (size_t i = 0; run.state == OS_PAGE_BLOCKS && i < PAGE_BLOCK_COUNT; i++)
            dump_block(cache, (struct block *)run.address + i);
    return OS_OK;
}
