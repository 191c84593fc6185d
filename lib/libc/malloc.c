/*
 * The rarer allocation calls, so that nothing brings in picolibc's allocator. kernel/mm/malloc.c
 * has the common ones, which strdup(), asprintf() and reallocarray() use.
 */
#include <os/malloc.h>
#include <os/page.h>

#include "lib/bits.h"
#include "lib/libc/libc.h"

#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

WEAK void *memalign(size_t alignment, size_t size)
{
    return aligned_alloc(alignment, size);
}

WEAK int posix_memalign(void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;

    void *allocation = aligned_alloc(alignment, size);

    if (allocation)
        *result = allocation;
    return allocation ? 0 : ENOMEM;
}

WEAK int getpagesize(void)
{
    return (int)os_page_size();
}

WEAK void *valloc(size_t size)
{
    return aligned_alloc(os_page_size(), size);
}

WEAK void *pvalloc(size_t size)
{
    const size_t rounded = ALIGN_UP(size, os_page_size());

    return aligned_alloc(os_page_size(), rounded < size ? SIZE_MAX : rounded);
}

WEAK void cfree(void *allocation)
{
    free(allocation);
}

WEAK struct mallinfo mallinfo(void)
{
    os_malloc_stats_t stats;

    os_malloc_stats(&stats);
    return (struct mallinfo){
        .arena = stats.used + stats.free, .uordblks = stats.used, .fordblks = stats.free};
}

WEAK int malloc_trim(size_t keep)
{
    (void)keep;
    os_malloc_trim();
    return 0;
}

/* All memory belongs to the page allocator: there is no break to move. */
WEAK void *sbrk(ptrdiff_t change)
{
    (void)change;
    return (void *)(intptr_t)libc_fail(ENOMEM);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
