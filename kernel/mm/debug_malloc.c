/*
 * DEBUG=1: wraps either back end of malloc.
 *
 *     [ padding, if aligned | record, red zone | the caller's bytes | red zone ]
 *
 * A freed allocation is poisoned and waits in quarantine, where a late write to it shows.
 */
#include "kernel/fault.h"
#include "kernel/mm/debug.h"
#include "kernel/mm/malloc.h"
#include "kernel/mm/page.h"
#include "kernel/mm/reclaim.h"
#include "lib/list.h"

/* The quarantine holds at most this many allocations, and this share of RAM; or else just one. */
enum { QUARANTINE_COUNT = 256, QUARANTINE_SHARE = 32 };

static struct os_link quarantine = LIST_EMPTY(quarantine); /* oldest first */
static size_t held_count, held_bytes;
static size_t live_bytes;

void quarantine_reset(void)
{
    list_init(&quarantine);
    held_count = held_bytes = live_bytes = 0;
}

size_t debug_live_bytes(void)
{
    return live_bytes;
}

static void count_live(size_t before, size_t after)
{
    irq_state_t irq = lock_acquire(&mm_lock);

    live_bytes += after - before;
    lock_release(&mm_lock, irq);
}

static struct record *record_before(const void *allocation)
{
    return (struct record *)((uintptr_t)allocation - sizeof(struct record));
}

static bool is_readable(const void *address)
{
    const struct page *page = page_of(address);

    return page && page->state != PAGE_RESERVED;
}

static bool may_have_record(const void *address)
{
    return (uintptr_t)address % OS_MALLOC_ALIGNMENT == 0 && is_readable(record_before(address)) &&
           is_readable(address);
}

/* The back end may not have it yet, and then its lack of a record must not pass for damage. */
static bool has_left_quarantine(const void *address)
{
    return may_have_record(address) &&
           record_before(address)->allocation.address == record_before(address);
}

/* The record of the live or quarantined allocation at any address, or NULL. */
static struct record *find_record(const void *address)
{
    struct record *record = record_before(address);

    if (!may_have_record(address))
        return NULL;
    return record->allocation.address == address && record_is_sealed(record) ? record : NULL;
}

/* Stops at SIZE_MAX, which the back end refuses. */
static size_t padded(size_t lead, size_t size)
{
    return size > SIZE_MAX - lead - RED_ZONE ? SIZE_MAX : lead + size + RED_ZONE;
}

void *debug_alloc(size_t alignment, size_t size, uintptr_t site)
{
    size_t lead = ALIGN_UP(sizeof(struct record), alignment);

    size = MAX(size, 1); /* a usable size of 0 would mean that there is no allocation */

    char *base = alignment > OS_MALLOC_ALIGNMENT
                     ? backend_alloc_aligned(alignment, padded(lead, size))
                     : backend_alloc(padded(lead, size));

    if (!base)
        return NULL;
    count_live(0, backend_size(base));
    debug_fill(base + lead, FILL_NEW, size);
    record_before(base + lead)->base = base;
    record_start(record_before(base + lead), base + lead, size, site);
    return base + lead;
}

static bool is_undisturbed(const struct record *record)
{
    return !record_damage(record) &&
           debug_is_filled(record->allocation.address, FILL_FREED, record->allocation.size);
}

/* Hands the oldest allocation in quarantine to the back end. Lets go of the lock meanwhile. */
static bool evict(irq_state_t irq)
{
    if (list_is_empty(&quarantine))
        return false;

    struct record *record = container_of(quarantine.next, struct record, link);

    if (record_is_sealed(record)) {
        list_remove(&record->link);
        held_count--;
    }
    lock_release(&mm_lock, irq);
    debug_require_intact(is_undisturbed(record) ? NULL : WRITE_AFTER_FREE, record + 1);

    size_t bytes = backend_size(record->base);

    (void)lock_acquire(&mm_lock);
    record->allocation.address = record; /* see has_left_quarantine() */
    held_bytes -= bytes;
    lock_release(&mm_lock, irq);
    backend_free(record->base);
    (void)lock_acquire(&mm_lock);
    return true;
}

static void hold(struct record *record)
{
    static struct reclaimer evictor = {.step = evict};
    size_t bytes = backend_size(record->base);
    size_t most_bytes = page_counts.total / QUARANTINE_SHARE * PAGE_SIZE;
    irq_state_t irq = lock_acquire(&mm_lock);

    reclaimer_add(&evictor);
    list_push_back(&quarantine, &record->link);
    held_count++;
    held_bytes += bytes;
    live_bytes -= bytes;
    while (held_count > QUARANTINE_COUNT || (held_count > 1 && held_bytes > most_bytes))
        evict(irq);
    lock_release(&mm_lock, irq);
}

/* Whether `address` is in the padding of an aligned allocation. */
static bool has_record_further_on(const void *address)
{
    uintptr_t base = (uintptr_t)record_before(address);

    for (size_t alignment = OS_MALLOC_ALIGNMENT; alignment && base % alignment == 0; alignment *= 2)
        if (find_record((void *)(base + ALIGN_UP(sizeof(struct record), alignment))))
            return true;
    return false;
}

/* There is no record before `address`: either it was overwritten, or there never was one. */
static void refuse(void *address)
{
    if (backend_size(record_before(address)) != 0 && !has_record_further_on(address))
        debug_require_intact("write outside an allocation", address);
    if (backend_size(address) != 0)
        fault_misuse("free of a pointer that was never allocated", address);
    else
        backend_free(address); /* which names the cause */
}

/* Ends the life of an allocation and gives its record, or reports why not. */
static struct record *claim(void *allocation)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    struct record *record = find_record(allocation);
    bool live = record && record->allocation.serial != 0;
    bool freed = record ? !live : has_left_quarantine(allocation);

    if (live)
        record_end(record);
    lock_release(&mm_lock, irq);
    if (live)
        debug_require_intact(record_damage(record), allocation);
    else if (freed)
        fault_misuse("double free", allocation);
    else
        refuse(allocation);
    return live ? record : NULL;
}

void debug_free(void *allocation)
{
    struct record *record = allocation ? claim(allocation) : NULL;

    if (!record)
        return;
    debug_fill(allocation, FILL_FREED, record->allocation.size);
    hold(record);
}

size_t debug_size(const void *address)
{
    const struct record *record = find_record(address);

    return record && record->allocation.serial != 0 ? record->allocation.size : 0;
}

bool debug_resize(void *allocation, size_t size, uintptr_t site)
{
    struct record *record = claim(allocation);

    if (!record)
        return false;

    os_allocation_t old = record->allocation;
    size_t lead = (size_t)((char *)allocation - (char *)record->base);
    size_t old_bytes = backend_size(record->base);

    size = MAX(size, 1);
    if (!backend_resize(record->base, padded(lead, size))) {
        record_start(record, allocation, old.size, old.site);
        return false;
    }
    count_live(old_bytes, backend_size(record->base));
    if (size > old.size)
        debug_fill((char *)allocation + old.size, FILL_NEW, size - old.size);
    record_start(record, allocation, size, site);
    return true;
}

os_malloc_layer_t debug_layer(const void *allocation)
{
    return backend_layer(record_before(allocation)->base);
}

const char *quarantine_check(void)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    struct os_link *link = quarantine.next;

    while (link != &quarantine && is_undisturbed(container_of(link, struct record, link)))
        link = link->next;
    lock_release(&mm_lock, irq);
    return link == &quarantine ? NULL : WRITE_AFTER_FREE;
}
