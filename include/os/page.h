/*
 * The page layer: physically contiguous runs of whole pages, from a buddy allocator.
 *
 * A run is named by its first byte. Its pages share one owner, reference count and pinned state.
 * "Bounded" below means at most one step for each order, and one more for each 512 pages of the
 * run. A request that finds no room first has cached memory given back, as by os_malloc_trim().
 */
#ifndef OS_PAGE_H
#define OS_PAGE_H

#include <os/error.h>

OS_BEGIN_DECLS

enum { OS_PAGE_ORDERS = 10 }; /* free pages are kept in chunks of 1, 2, 4 ... 512 */

/* Flags of an allocation. */
enum {
    OS_PAGE_ZERO = 1 << 0, /* fill it with zeros: linear in its size, with interrupts on */
};

/* Only `count` is required. */
typedef struct {
    size_t count;
    size_t alignment; /* of the address, in bytes: a power of two, or 0 for any page */
    uint64_t limit;   /* every byte lies below this physical address; 0 for anywhere */
    unsigned flags;
} os_page_request_t;

typedef enum {
    OS_PAGE_FREE,
    OS_PAGE_USED,     /* allocated as pages */
    OS_PAGE_BLOCKS,   /* held by the block layer */
    OS_PAGE_RESERVED, /* firmware, the kernel image, and what was allocated during boot */
} os_page_state_t;

/* Pages in a row that are in the same state. The next run may be in that state too. */
typedef struct {
    void *address;
    uint64_t physical;
    size_t count;
    os_page_state_t state;
    uint32_t block_flags; /* OS_PAGE_BLOCKS: of each of the pages, block 0 in the lowest two bits */
    unsigned owner; /* OS_PAGE_USED, like the next two; 0 from os_page_alloc(), or a domain's id */
    unsigned references;
    bool pinned;
} os_page_info_t;

/* In pages, except where it says otherwise. total = reserved + used + free. */
typedef struct {
    size_t total, reserved, used, free;
    size_t peak;                        /* the most that `used` has been */
    size_t largest_free;                /* the largest chunk; neighbours may make a longer run */
    size_t failures;                    /* requests refused for lack of memory */
    size_t free_chunks[OS_PAGE_ORDERS]; /* how many free chunks of 2^order pages there are */
    size_t bookkeeping_bytes;           /* the page descriptors, which are among `reserved` */
} os_page_stats_t;

/* In bytes: 4096, or less on a very small board. Any context; constant time. */
size_t os_page_size(void);

/*
 * Gives exactly `count` pages, or NULL. Any context; bounded if one free chunk, of at most 512
 * pages, holds them. Else they are searched for: linear in the number of runs, and letting
 * interrupts in after each.
 */
void *os_page_alloc(size_t count, unsigned flags);

/* Gives 2^order pages, aligned to their size. As os_page_alloc(). */
void *os_page_alloc_order(unsigned order, unsigned flags);

/* As os_page_alloc(). A limit, or an alignment above 512 pages, also takes a search. */
void *os_page_alloc_request(const os_page_request_t *request);

/*
 * Drops a reference, and frees the run with the last one. NULL is ignored. OS_EPERM if the run has
 * another owner, OS_EBUSY if it would be freed while pinned. An address that does not start a run
 * is an OS_FAULT_MISUSE, and gives OS_EINVAL if the handler returns. Any context; bounded.
 */
int os_page_free(void *run);

/*
 * Adds a reference, which one more os_page_free() drops; OS_EOVERFLOW at 65535. OS_EINVAL if the
 * address does not start a run, OS_EPERM if it has another owner. Any context; constant time.
 */
int os_page_share(void *run);

/* Keeps a run from being freed, as while a device uses it. They do not nest. As os_page_share(). */
int os_page_pin(void *run);
int os_page_unpin(void *run);

/*
 * Describes the run that holds any address, or gives OS_ENOENT if that is not RAM. Any context;
 * linear in the length of the run, with interrupts on.
 */
int os_page_info(const void *address, os_page_info_t *info);

/*
 * Describes the first run that starts above `after`, or gives OS_ENOENT. Start from NULL and pass
 * each address back to list all of RAM. Any context; constant time, unless the run at `after` has
 * gone since: then as os_page_info().
 */
int os_page_next(const void *after, os_page_info_t *info);

/* Any context; constant time. */
int os_page_stats(os_page_stats_t *stats);

/*
 * Checks the layer's invariants: NULL if they hold, or else the broken one in words. For tests and
 * debugging: any context, but linear in the size of RAM with interrupts masked.
 */
const char *os_page_check(void);

OS_END_DECLS

#endif
