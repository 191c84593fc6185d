/*
 * The block layer: runs of 256-byte blocks, cut from pages. Each block has two flag bits, kept
 * apart from it, so an allocation needs no header: 513 bytes are three blocks, flagged 01 01 11.
 *
 * To see every page that the layer holds, with its flags, use os_page_next() of <os/page.h>.
 */
#ifndef OS_BLOCK_H
#define OS_BLOCK_H

#include <os/error.h>

OS_BEGIN_DECLS

enum { OS_BLOCK_SIZE = 256 }; /* and the alignment of every allocation */

/* The flags of a block. */
enum {
    OS_BLOCK_FREE = 0,  /* 00 */
    OS_BLOCK_TAKEN = 1, /* 01 */
    OS_BLOCK_LAST = 3,  /* 11: taken, and the last of its allocation */
};

/* In blocks, except where it says otherwise. */
typedef struct {
    size_t pages; /* that the layer holds; they make up `used` and `free` */
    size_t used, free;
    size_t peak;         /* the most that `used` has been */
    size_t largest_free; /* the longest run to be had without taking a page */
    size_t failures;     /* requests refused for lack of memory */
} os_block_stats_t;

/*
 * Gives `size` bytes, rounded up to whole blocks and not zeroed. NULL if `size` is 0 or there is no
 * room. Any context; constant time, and as os_page_alloc() when it needs pages, including the
 * search before it fails.
 */
void *os_block_alloc(size_t size);

/*
 * NULL is ignored. An address that does not start an allocation is an OS_FAULT_MISUSE, and gives
 * OS_EINVAL if the handler returns. Any context; constant time, and as os_page_free() when pages
 * fall free.
 */
int os_block_free(void *allocation);

/* The rounded size in bytes; 0 if no allocation starts there. Any context; constant time. */
size_t os_block_size(const void *allocation);

/*
 * The flags of the block that holds any address, or OS_ENOENT if the layer does not hold its page.
 * As os_page_info().
 */
int os_block_flags(const void *address);

/* Any context; constant time. */
int os_block_stats(os_block_stats_t *stats);

/* As os_page_check(), for this layer. */
const char *os_block_check(void);

OS_END_DECLS

#endif
