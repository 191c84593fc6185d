/* The malloc family: all that is the same whichever back end stands behind it. */
#include "kernel/mm/malloc.h"

#include "kernel/mm/debug.h"
#include "kernel/mm/reclaim.h"
#include "kernel/mm/slab.h"
#include "kernel/trace.h"
#include "lib/string.h"

static size_t failures;

__attribute__((weak)) void malloc_failed(int os_error)
{
    (void)os_error;
}

void *malloc_fail(int error)
{
    irq_state_t irq = lock_acquire(&mm_lock);

    failures++;
    lock_release(&mm_lock, irq);
    malloc_failed(error);
    return NULL;
}

static ALWAYS_INLINE void *traced(void *allocation, size_t size)
{
    TRACE(trace_malloc(allocation, os_malloc_usable_size(allocation), size));
    return allocation;
}

static ALWAYS_INLINE void *allocate(size_t size, uintptr_t site)
{
    return traced(CONFIG_DEBUG ? debug_alloc(OS_MALLOC_ALIGNMENT, size, site) : backend_alloc(size),
                  size);
}

void *os_malloc(size_t size)
{
    return allocate(size, CALL_SITE);
}

void *os_calloc(size_t count, size_t size)
{
    size_t total;

    if (__builtin_mul_overflow(count, size, &total))
        return malloc_fail(OS_ENOMEM);

    void *allocation = allocate(total, CALL_SITE);

    return allocation ? memset(allocation, 0, total) : NULL;
}

void *os_aligned_alloc(size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment))
        return malloc_fail(OS_EINVAL);
    if (alignment <= OS_MALLOC_ALIGNMENT)
        return allocate(size, CALL_SITE);
    return traced(CONFIG_DEBUG ? debug_alloc(alignment, size, CALL_SITE)
                               : backend_alloc_aligned(alignment, size),
                  size);
}

void os_free(void *allocation)
{
    TRACE(trace_free(TRACE_MALLOC, allocation, os_malloc_usable_size(allocation)));
    if (CONFIG_DEBUG)
        debug_free(allocation);
    else
        backend_free(allocation);
}

size_t os_malloc_usable_size(const void *allocation)
{
    return CONFIG_DEBUG ? debug_size(allocation) : backend_size(allocation);
}

void *os_realloc(void *allocation, size_t size)
{
    if (!allocation)
        return allocate(size, CALL_SITE);

    size_t old = os_malloc_usable_size(allocation);

    if (unlikely(old == 0)) {
        os_free(allocation); /* which refuses it, and names the cause */
        return malloc_fail(OS_EINVAL);
    }
    if (CONFIG_DEBUG ? debug_resize(allocation, size, CALL_SITE)
                     : backend_resize(allocation, size)) {
        TRACE(trace_free(TRACE_MALLOC, allocation, old));
        return traced(allocation, size);
    }

    void *moved = allocate(size, CALL_SITE);

    if (!moved)
        return size <= old ? allocation : NULL;
    memcpy(moved, allocation, MIN(old, size));
    os_free(allocation);
    return moved;
}

os_malloc_layer_t os_malloc_layer(const void *allocation)
{
    if (os_malloc_usable_size(allocation) == 0)
        return OS_MALLOC_NONE;
    return CONFIG_DEBUG ? debug_layer(allocation) : backend_layer(allocation);
}

void os_malloc_trim(void)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    struct shortage shortage = {0};

    while (mm_reclaim_for(&shortage, irq))
        continue;
    lock_release(&mm_lock, irq);
}

int os_malloc_stats(os_malloc_stats_t *stats)
{
    if (!stats)
        return OS_EINVAL;
    backend_stats(stats);

    const irq_state_t irq = CONFIG_CPUS > 1 ? lock_acquire(&mm_lock) : 0;

    stats->failures = failures;
    if (CONFIG_DEBUG) {
        size_t waiting = stats->used - MIN(debug_live_bytes(), stats->used);

        stats->used -= waiting;
        stats->free += waiting;
    }
    if (CONFIG_CPUS > 1)
        lock_release(&mm_lock, irq);
    return OS_OK;
}

const char *os_malloc_check(void)
{
    const char *broken = backend_check();

    if (CONFIG_DEBUG && !broken)
        broken = check_locked(debug_check_live);
    return CONFIG_DEBUG && !broken ? quarantine_check() : broken;
}

void malloc_reset(void)
{
    for (; reclaimers; reclaimers = reclaimers->next)
        reclaimers->added = false;
    failures = 0;
    slab_reset();
    backend_reset();
    debug_reset();
    quarantine_reset();
}

#if !__STDC_HOSTED__
/* Weak, so that an application can bring its own. On the host, the C library's stay. */
#define STANDS_FOR(name) __attribute__((weak, alias(#name)))

void *malloc(size_t size) STANDS_FOR(os_malloc);
void *calloc(size_t count, size_t size) STANDS_FOR(os_calloc);
void *realloc(void *allocation, size_t size) STANDS_FOR(os_realloc);
void *aligned_alloc(size_t alignment, size_t size) STANDS_FOR(os_aligned_alloc);
void free(void *allocation) STANDS_FOR(os_free);
size_t malloc_usable_size(const void *allocation) STANDS_FOR(os_malloc_usable_size);
#endif
