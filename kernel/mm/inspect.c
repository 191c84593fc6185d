/* What the page and block layers tell about themselves. Nothing here changes them. */
#include "kernel/fault.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/slab.h"

static void describe(const struct page *page, os_page_info_t *info)
{
    *info = (os_page_info_t){.address = page_address(page), .count = page_extent(page)};
    info->physical = virt_to_phys(info->address);
    switch (page->state) {
    case PAGE_FREE:
        info->state = OS_PAGE_FREE;
        break;
    case PAGE_USED:
        info->state = OS_PAGE_USED;
        info->owner = page->owner;
        info->references = page->references;
        info->pinned = page->pinned;
        break;
    case PAGE_BLOCKS:
    case PAGE_BLOCK_SPAN:
        info->state = OS_PAGE_BLOCKS;
        info->block_flags = page->state == PAGE_BLOCKS ? page->flags : ALL_TAKEN;
        break;
    default:
        info->state = OS_PAGE_RESERVED;
    }
}

/* Walks back to the start of the run that holds `page`; starts again if it changed meanwhile. */
static const struct page *run_of(const struct page *page, irq_state_t irq)
{
    const struct page *run = page;

    for (;;) {
        if (run->state == PAGE_INNER)
            run--;
        else if (run + page_extent(run) > page)
            return run;
        else
            run = page;
        lock_breathe(&mm_lock, irq);
    }
}

int os_page_info(const void *address, os_page_info_t *info)
{
    const struct page *page = page_of(address);

    if (!info)
        return OS_EINVAL;
    if (!page)
        return OS_ENOENT;

    irq_state_t irq = lock_acquire(&mm_lock);

    describe(run_of(page, irq), info);
    lock_release(&mm_lock, irq);
    return OS_OK;
}

static const struct page *run_after(const void *address, irq_state_t irq)
{
    const struct page *page = page_of(address);

    if (page) {
        page = run_of(page, irq);
        page += page_extent(page);
        if (page->state != PAGE_GUARD)
            return page;
    }
    for_each_bank (bank)
        if (bank->first_frame > (uintptr_t)address >> PAGE_SHIFT)
            return bank->pages;
    return NULL;
}

int os_page_next(const void *after, os_page_info_t *info)
{
    if (!info)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);
    const struct page *run = run_after(after, irq);

    if (run)
        describe(run, info);
    lock_release(&mm_lock, irq);
    return run ? OS_OK : OS_ENOENT;
}

int os_page_stats(os_page_stats_t *stats)
{
    if (!stats)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    *stats = (os_page_stats_t){
        .total = page_counts.total,
        .reserved = page_counts.reserved,
        .used = page_counts.used,
        .free = page_counts.total - page_counts.reserved - page_counts.used,
        .peak = page_counts.peak,
        .failures = page_counts.failures,
        .bookkeeping_bytes = page_map.bytes,
    };
    for (unsigned order = 0; order <= TOP_ORDER; order++) {
        stats->free_chunks[order] = buddy_free_chunks(order);
        if (stats->free_chunks[order] != 0)
            stats->largest_free = (size_t)1 << order;
    }
    lock_release(&mm_lock, irq);
    return OS_OK;
}

size_t os_block_size(const void *allocation)
{
    const struct page *page = page_of(allocation);
    irq_state_t irq = lock_acquire(&mm_lock);
    size_t count =
        block_starts_at(page, allocation) ? block_length(page, block_index(allocation)) : 0;

    lock_release(&mm_lock, irq);
    return count * OS_BLOCK_SIZE;
}

int os_block_flags(const void *address)
{
    os_page_info_t info;

    if (os_page_info(address, &info) != OS_OK || info.state != OS_PAGE_BLOCKS)
        return OS_ENOENT;
    return (int)block_flags(info.block_flags, block_index(address));
}

int os_block_stats(os_block_stats_t *stats)
{
    if (!stats)
        return OS_EINVAL;

    irq_state_t irq = lock_acquire(&mm_lock);

    *stats = (os_block_stats_t){
        .pages = block_layer.pages,
        .used = block_layer.used,
        .free = block_layer.pages * PAGE_BLOCK_COUNT - block_layer.used,
        .peak = block_layer.peak,
        .largest_free = block_layer.lengths ? highest_bit(block_layer.lengths) : 0,
        .failures = block_layer.failures,
    };
    lock_release(&mm_lock, irq);
    return OS_OK;
}

#define NEVER_ALLOCATED "free of a pointer that was never allocated"
#define DOUBLE_FREE "double free"
#define WRONG_ALLOCATOR "free to the wrong allocator"
#define IN_THE_MIDDLE "free of a pointer into the middle of an allocation"

/* NULL if the address is in no slab. */
static const char *why_refused_in_slab(const void *address)
{
    const struct slab *slab = slab_holding(address);

    if (!slab) {
        slab = slab_of_object(address); /* one too large to have tags of its own */
        if (!slab || address != slab_object(slab, 0))
            return NULL;
    }

    size_t index = ((uintptr_t)address - (uintptr_t)slab_object(slab, 0)) / slab->cache->stride;

    if (address < slab_object(slab, 0) || index >= slab_capacity(slab->cache))
        return NEVER_ALLOCATED;
    if (!(slab_in_use(slab) >> index & 1))
        return DOUBLE_FREE;
    return address == slab_object(slab, index) ? WRONG_ALLOCATOR : IN_THE_MIDDLE;
}

static const char *why_refused(const void *address)
{
    os_page_info_t info;

    if (os_page_info(address, &info) != OS_OK || info.state == OS_PAGE_RESERVED)
        return NEVER_ALLOCATED;
    if (info.state == OS_PAGE_FREE || os_block_flags(address) == OS_BLOCK_FREE ||
        (info.state == OS_PAGE_USED && info.references == 0))
        return DOUBLE_FREE;
    if (info.state == OS_PAGE_USED ? address == info.address : os_block_size(address) != 0)
        return WRONG_ALLOCATOR;
    return IN_THE_MIDDLE;
}

int mm_refuse(const void *address)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    const char *cause = why_refused_in_slab(address);

    lock_release(&mm_lock, irq);
    fault_misuse(cause ? cause : why_refused(address), address);
    return OS_EINVAL;
}
