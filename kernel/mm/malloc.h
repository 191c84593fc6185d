/*
 * What stands behind malloc: each file in kernel/mm/malloc/ implements these. kernel/mm/malloc.c
 * builds the public calls on them. All are called with no lock held.
 */
#ifndef KERNEL_MM_MALLOC_H
#define KERNEL_MM_MALLOC_H

#include <os/malloc.h>

/* Any size from 0 to SIZE_MAX. Without room, they end in `return malloc_fail(OS_ENOMEM)`. */
void *backend_alloc(size_t size);
void *backend_alloc_aligned(size_t alignment, size_t size); /* a power of two above 16 */

/* Ignores NULL, and reports any other address that starts no allocation to fault_misuse(). */
void backend_free(void *allocation);

/* The usable bytes, at least 1; or 0 if no allocation starts there. Safe with any address. */
size_t backend_size(const void *address);

/* These two are given live allocations only. False: it is as it was, and would better be moved. */
bool backend_resize(void *allocation, size_t size);
os_malloc_layer_t backend_layer(const void *allocation);

/* Fills in all but `failures`. */
void backend_stats(os_malloc_stats_t *stats);
const char *backend_check(void);

/* Forgets every allocation, touching none. For malloc_reset(). */
void backend_reset(void);

/* Counts a failure, calls malloc_failed() and gives NULL. */
__attribute__((cold)) void *malloc_fail(int error);

/* Does nothing, unless the C library replaces it to set errno. */
void malloc_failed(int os_error);

/* Makes malloc, the slab caches and mm_reclaim() as new, for tests that boot more than once. */
void malloc_reset(void);

#endif
