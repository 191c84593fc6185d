/* The invariants of the slab layer: the slabs that the tags lead to, against the caches' lists. */
#include "kernel/mm/debug.h"
#include "kernel/mm/slab.h"

struct census {
    size_t slabs, objects, tags;
};

static size_t live_objects(const struct slab *slab)
{
    size_t count = 0;

    for (uint32_t live = slab->live; live != 0; live &= live - 1)
        count++;
    return count;
}

static bool is_listed(const os_slab_cache_t *cache)
{
    list_for_each (link, &slab_layer.caches)
        if (container_of(link, os_slab_cache_t, all) == cache)
            return true;
    return false;
}

static const char *check_free_objects(const struct slab *slab)
{
    for (size_t i = 0; i < slab_capacity(slab->cache); i++)
        if (!(slab->live >> i & 1) && !debug_object_rested(slab->cache, slab_object(slab, i)))
            return WRITE_AFTER_FREE;
    return NULL;
}

static const char *count_slab(const struct page *page, const struct slab *slab,
                              struct census *census)
{
    const os_slab_cache_t *cache = slab->cache;

    if (!is_listed(cache) || (slab->live & ~cache->full) != 0)
        return "the header of a slab was overwritten";
    if (!block_starts_at(page, slab) || block_length(page, block_index(slab)) != cache->blocks)
        return "a slab does not match its blocks";
    for (size_t i = 0; i < (cache->blocks <= SLAB_BLOCKS ? cache->blocks : 1); i++, census->tags--)
        if (slab_holding((const struct block *)slab + i) != slab)
            return "a block of a slab has the wrong tag";
    census->slabs++;
    census->objects += live_objects(slab);
    return CONFIG_DEBUG && !(cache->flags & SLAB_MALLOC) ? check_free_objects(slab) : NULL;
}

static const char *count_page(const struct page *page, struct census *census)
{
    const char *broken = NULL;

    for (size_t i = 0; i < PAGE_BLOCK_COUNT && !broken; i++) {
        const void *block = (struct block *)page_address(page) + i;
        unsigned tag = block_tag(page, block);

        census->tags += is_slab_tag(tag);
        if (tag == TAG_SLAB_FIRST)
            broken = count_slab(page, block, census);
    }
    return broken;
}

/* Looks before it follows a link, as the link may have been overwritten. */
static bool is_slab(const struct os_link *link)
{
    return link && slab_holding(link) == slab_of_link(link);
}

/* The length of a list of empty slabs; above `limit` if it is broken. */
static size_t count_empty(const struct os_link *link, size_t limit)
{
    size_t count = 0;

    for (; link && count <= limit; link = link->next, count++)
        if (!is_slab(link) || slab_of_link(link)->live != 0)
            return limit + 1;
    return count;
}

static const char *check_cache(const os_slab_cache_t *cache)
{
    size_t listed = count_empty(cache->empty, cache->slabs), used = 0;

    for (const struct os_link *prev = &cache->partial; prev->next != &cache->partial;) {
        const struct slab *slab = slab_of_link(prev->next);

        if (!is_slab(prev->next) || slab->link.prev != prev || slab->cache != cache ||
            slab->live == 0 || slab->live == cache->full)
            return "a list of partial slabs is broken";
        listed++;
        used += live_objects(slab);
        prev = &slab->link;
    }
    if (listed > cache->slabs ||
        used + (cache->slabs - listed) * slab_capacity(cache) != cache->used)
        return "the counters of a cache do not match its lists";
    if (cache->empty && !cache->reapable.next && !(cache->flags & OS_SLAB_MANUAL))
        return "an empty slab cannot be reaped";
    return NULL;
}

static const char *check_slabs(void)
{
    struct census census = {0};
    const char *broken = check_blocks();

    for_each_bank (bank)
        for (const struct page *run = bank->pages; run < bank->pages + bank->count && !broken;
             run += page_extent(run))
            if (run->state == PAGE_BLOCKS && run->tags != 0)
                broken = count_page(run, &census);
    census.slabs -= count_empty(slab_layer.surplus, census.slabs);
    list_for_each (link, &slab_layer.caches) {
        const os_slab_cache_t *cache = container_of(link, os_slab_cache_t, all);

        broken = broken ? broken : check_cache(cache);
        census.slabs -= cache->slabs;
        census.objects -= cache->used;
    }
    if (!broken && (census.slabs != 0 || census.objects != 0 || census.tags != 0))
        return "the slab counters do not match the tags";
    return CONFIG_DEBUG && !broken ? debug_check_live() : broken;
}

const char *os_slab_check(void)
{
    return check_locked(check_slabs);
}
