/*
 * General allocation. On a board, the C names (malloc, calloc, realloc, aligned_alloc, free and
 * malloc_usable_size) stand for these calls.
 *
 * "Bounded" below means a time that does not depend on what else is allocated, with two exceptions:
 * more than 512 pages are searched for, and a request that finds no room has cached memory given
 * back before it fails. Both let interrupts in after each step. With DEBUG=1 each call also fills
 * or checks its bytes, with interrupts on.
 */
#ifndef OS_MALLOC_H
#define OS_MALLOC_H

#include <os/error.h>

OS_BEGIN_DECLS

enum { OS_MALLOC_ALIGNMENT = 16 }; /* of every allocation */

typedef enum {
    OS_MALLOC_NONE, /* no allocation starts there */
    OS_MALLOC_SLAB,
    OS_MALLOC_BLOCK,
    OS_MALLOC_PAGE,
    OS_MALLOC_HEAP, /* everything, with MALLOC=heap */
} os_malloc_layer_t;

/* In bytes, as rounded up by the layer that serves them. */
typedef struct {
    size_t used;
    size_t free;         /* held by the layers but not in use, and the pages nobody is promised */
    size_t peak;         /* the most that `used` has been, with what several CPUs had cached */
    size_t largest_free; /* the most to be had without a search */
    size_t failures;     /* how many calls gave NULL */
} os_malloc_stats_t;

/* A live allocation, as DEBUG=1 records it. */
typedef struct {
    size_t serial; /* allocations are numbered from 1, in the order they were made */
    void *address;
    size_t size;    /* as asked for */
    uintptr_t site; /* the return address of the call that made it */
} os_allocation_t;

/* NULL if there is no room. A size of 0 gives a pointer of its own. Any context; bounded. */
void *os_malloc(size_t size);

/* Zeroed; NULL if count * size overflows. Any context; linear in the size, with interrupts on. */
void *os_calloc(size_t count, size_t size);

/* `alignment` is a power of two, or the result is NULL; `size` may be any. As os_malloc(). */
void *os_aligned_alloc(size_t alignment, size_t size);

/*
 * Resizes in place where it can, and otherwise moves the contents. NULL always means failure, with
 * the old allocation kept: a size of 0 does not free, but shrinks to what os_malloc(0) gives.
 * Shrinking never fails. Checks its pointer as os_free() does. Any context; bounded, plus the copy
 * with interrupts on.
 */
void *os_realloc(void *allocation, size_t size);

/*
 * NULL is ignored. Any other address that does not start an allocation is an OS_FAULT_MISUSE, and
 * nothing is changed. Any context; bounded.
 */
void os_free(void *allocation);

/* The bytes that may be used; 0 if no allocation starts there. Any context; constant time. */
size_t os_malloc_usable_size(const void *allocation);

/* Which layer served an allocation. Any context; constant time. */
os_malloc_layer_t os_malloc_layer(const void *allocation);

/*
 * Gives back, and merges, all that any allocator keeps for later, as a failing request would. Any
 * context; linear in that memory, letting interrupts in after each step.
 */
void os_malloc_trim(void);

/* Any context; constant time. */
int os_malloc_stats(os_malloc_stats_t *stats);

/*
 * Describes the oldest live allocation, from here or from a slab cache, whose serial is above
 * `after`. Start from 0 and pass each serial back to list them all. OS_ENOENT at the end, and
 * OS_ENOTSUP without DEBUG=1. Any context; constant time for each of a listing, else linear in the
 * live allocations with interrupts on.
 */
int os_malloc_next(size_t after, os_allocation_t *allocation);

/* As os_page_check(), for malloc and all beneath it; with DEBUG=1, red zones and poison too. */
const char *os_malloc_check(void);

OS_END_DECLS

#endif
