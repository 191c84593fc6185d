/* DEBUG=1: the record of every live allocation, its red zones, and the guards of slab objects. */
#include "kernel/mm/debug.h"

#include "kernel/fault.h"
#include "kernel/mm/page.h"
#include "lib/list.h"
#include "lib/string.h"

static struct os_link live = LIST_EMPTY(live); /* by rising serial */
static struct os_link *bookmark = &live;       /* where os_malloc_next() stopped */
static size_t last_serial;

void debug_reset(void)
{
    list_init(&live);
    bookmark = &live;
}

void debug_fill(void *bytes, int fill, size_t size)
{
    memset(bytes, fill, MIN(size, FILL_LIMIT));
}

bool debug_is_filled(const void *bytes, int fill, size_t size)
{
    const unsigned char *first = bytes;

    return size == 0 ||
           (*first == fill && memcmp(first, first + 1, MIN(size, FILL_LIMIT) - 1) == 0);
}

static uintptr_t mix(uintptr_t hash, uintptr_t value)
{
    return (hash ^ value) * 16777619U;
}

static uintptr_t seal_of(const struct record *record)
{
    const os_allocation_t *allocation = &record->allocation;
    uintptr_t hash = mix(mix((uintptr_t)record, 1), record->checksum);

    hash = mix(mix(hash, allocation->serial), (uintptr_t)allocation->address);
    return mix(mix(hash, allocation->size), allocation->site);
}

bool record_is_sealed(const struct record *record)
{
    return record->seal == seal_of(record);
}

void record_start(struct record *record, void *address, size_t size, uintptr_t site)
{
    memset(record->red_zone, FILL_RED, RED_ZONE);
    memset((char *)address + size, FILL_RED, RED_ZONE);

    irq_state_t irq = lock_acquire(&mm_lock);

    last_serial += last_serial != SIZE_MAX; /* 0 would mean freed */
    record->allocation = (os_allocation_t){last_serial, address, size, site};
    record->seal = seal_of(record);
    list_push_back(&live, &record->link);
    lock_release(&mm_lock, irq);
}

void record_end(struct record *record)
{
    if (bookmark == &record->link)
        bookmark = bookmark->prev;
    list_remove(&record->link);
    record->allocation.serial = 0;
    record->seal = seal_of(record);
}

const char *record_damage(const struct record *record)
{
    const os_allocation_t *allocation = &record->allocation;

    if (!record_is_sealed(record))
        return "write outside an allocation";
    if (!debug_is_filled((char *)allocation->address + allocation->size, FILL_RED, RED_ZONE))
        return "write past the end of an allocation";
    if (!debug_is_filled(record->red_zone, FILL_RED, RED_ZONE))
        return "write before the start of an allocation";
    return NULL;
}

void debug_require_intact(const char *damage, const void *address)
{
    if (damage)
        fault_fatal(OS_FAULT_CORRUPTION, damage, address);
}

const char *debug_check_live(void)
{
    const char *damage = NULL;

    for (struct os_link *link = live.next; link != &live && !damage; link = link->next)
        damage = record_damage(container_of(link, struct record, link));
    return damage;
}

static const os_allocation_t *allocation_at(const struct os_link *link)
{
    return &container_of(link, struct record, link)->allocation;
}

/* The bookmark moves a step at a time, and record_end() keeps it on the list in between. */
static const os_allocation_t *find_after(size_t serial, irq_state_t irq)
{
    for (;; lock_breathe(&mm_lock, irq)) {
        if (bookmark != &live && allocation_at(bookmark)->serial > serial)
            bookmark = &live;
        if (bookmark->next == &live)
            return NULL;
        bookmark = bookmark->next;
        if (allocation_at(bookmark)->serial > serial)
            return allocation_at(bookmark);
    }
}

int os_malloc_next(size_t after, os_allocation_t *allocation)
{
    if (!allocation)
        return OS_EINVAL;
    if (!CONFIG_DEBUG)
        return OS_ENOTSUP;

    irq_state_t irq = lock_acquire(&mm_lock);
    const os_allocation_t *found = find_after(after, irq);

    if (found)
        *allocation = *found;
    lock_release(&mm_lock, irq);
    return found ? OS_OK : OS_ENOENT;
}

size_t debug_object_size(size_t size)
{
    return ALIGN_UP(size + RED_ZONE, _Alignof(struct record)) + sizeof(struct record);
}

/* At the very end, so that the red zone in it lies just before the next object. */
static struct record *record_of(const os_slab_cache_t *cache, const void *object)
{
    return (struct record *)((uintptr_t)object + cache->stride) - 1;
}

static uintptr_t checksum(const unsigned char *bytes, size_t size)
{
    uintptr_t hash = size;

    for (size_t i = 0; i < MIN(size, FILL_LIMIT); i++)
        hash = mix(hash, bytes[i]);
    return hash;
}

/* A constructed object must keep its contents, so a checksum watches it, not the poison. */
void debug_object_rest(const os_slab_cache_t *cache, void *object)
{
    if (!cache->constructor)
        debug_fill(object, FILL_FREED, cache->size);
    record_of(cache, object)->checksum = checksum(object, cache->size);
}

bool debug_object_rested(const os_slab_cache_t *cache, const void *object)
{
    return record_of(cache, object)->checksum == checksum(object, cache->size);
}

void debug_object_start(const os_slab_cache_t *cache, void *object, uintptr_t site)
{
    debug_require_intact(debug_object_rested(cache, object) ? NULL : WRITE_AFTER_FREE, object);
    if (!cache->constructor)
        debug_fill(object, FILL_NEW, cache->size);
    record_start(record_of(cache, object), object, cache->size, site);
}

/* False if another call is freeing the object at this moment. */
bool debug_object_end(const os_slab_cache_t *cache, void *object, irq_state_t irq)
{
    struct record *record = record_of(cache, object);

    if (record->allocation.address == object && record->allocation.serial == 0)
        return false;

    const char *damage = record_damage(record);

    if (!damage)
        record_end(record);
    lock_release(&mm_lock, irq);
    debug_require_intact(damage, object);
    debug_object_rest(cache, object);
    (void)lock_acquire(&mm_lock);
    return true;
}
