/*
 * Heaps: allocations of any size in constant time, from a buffer or from a domain's pages. Each
 * allocation is aligned to 16 bytes and has an 8-byte header.
 *
 * A heap in a domain adds the bound of os_domain_alloc() when it grows, and of os_domain_free()
 * when it shrinks. With DEBUG=1, calls are also linear in the size, as they poison and check it.
 */
#ifndef OS_HEAP_H
#define OS_HEAP_H

#include <os/domain.h>

OS_BEGIN_DECLS

typedef struct os_heap {
    const struct os_heap *self; /* tells a live heap from other bytes */
    struct os_heap_core *core;
    os_domain_t *domain;
} os_heap_t;

/* In bytes, except for `failures`. */
typedef struct {
    size_t used, free;   /* headers included */
    size_t peak;         /* the most that `used` has been */
    size_t largest_free; /* the largest request that it can serve without growing */
    size_t failures;     /* requests refused for lack of memory */
} os_heap_stats_t;

/*
 * Starts a heap on a buffer of any alignment, which also holds its lists: a few hundred bytes for
 * a small buffer, and under 4 KiB for any. OS_EINVAL if it is too small for one allocation, or
 * reaches 16 GiB (2 GiB on a 32-bit board). Any context; constant time.
 */
int os_heap_init(os_heap_t *heap, void *buffer, size_t size);

/*
 * Starts a heap that takes runs of pages from a domain as it needs them, and gives each back when
 * it falls empty. It keeps the first run, for its lists; OS_ENOMEM if that is not to be had. The
 * domain cannot be destroyed before the heap. Any context; as os_domain_alloc().
 */
int os_heap_init_domain(os_heap_t *heap, os_domain_t *domain);

/*
 * Ends the heap and all its allocations; no other call on it may be under way. Any context; linear
 * in its runs of pages, one at a time.
 */
int os_heap_destroy(os_heap_t *heap);

/* Not zeroed. NULL if `size` is 0 or there is no room. Any context; constant time. */
void *os_heap_alloc(os_heap_t *heap, size_t size);

/* The same at a multiple of `alignment`; NULL if that is not a power of two. */
void *os_heap_alloc_aligned(os_heap_t *heap, size_t alignment, size_t size);

/*
 * Changes the size, in place where it can; with NULL it allocates. As with os_realloc(), a size of
 * 0 does not free, and after a failure the allocation is as it was. Misuse is as in os_heap_free().
 * Any context; constant time, but for a copy with interrupts on.
 */
void *os_heap_realloc(os_heap_t *heap, void *allocation, size_t size);

/*
 * NULL is ignored. An address that does not start an allocation of this heap is an OS_FAULT_MISUSE,
 * and gives OS_EINVAL if the handler returns. Any context; constant time, but naming a misuse is
 * linear in the allocations, with interrupts masked.
 */
int os_heap_free(os_heap_t *heap, void *allocation);

/* The bytes that may be used; 0 if no allocation starts there. Any context; constant time. */
size_t os_heap_usable_size(const os_heap_t *heap, const void *allocation);

/* Any context; constant time. */
int os_heap_stats(const os_heap_t *heap, os_heap_stats_t *stats);

/*
 * Checks the heap's invariants: NULL if they hold, or else the broken one in words. For tests and
 * debugging: any context, but linear in the allocations with interrupts masked.
 */
const char *os_heap_check(const os_heap_t *heap);

OS_END_DECLS

#endif
