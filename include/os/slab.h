/*
 * Slab caches: objects of one size, cut from slabs of blocks. A bitmap in each slab says which are
 * free, so a free object is never written to and stays as its constructor or last user left it.
 */
#ifndef OS_SLAB_H
#define OS_SLAB_H

#include <os/error.h>

OS_BEGIN_DECLS

enum { OS_SLAB_NAME_SIZE = 24 }; /* with the final zero; a longer name is cut short */

/* Flags of a cache. */
enum {
    /* Only os_slab_grow() and os_slab_reap() change its size: a shortage takes nothing from it. */
    OS_SLAB_MANUAL = 1 << 0,
};

/* Only `name` and `size` are required. */
typedef struct {
    const char *name; /* copied */
    size_t size;      /* up to 1 GiB */
    size_t alignment; /* a power of two; 0 for 16, or less if no type of this size can need 16 */
    /* Runs once for each object of a new slab, in the context of the call that adds the slab. */
    void (*constructor)(void *object);
    unsigned flags;
} os_slab_config_t;

typedef struct os_slab_cache {
    struct os_link partial;       /* the slabs that allocations come from */
    struct os_link *empty;        /* those with nothing in use, through `next` */
    size_t stride;                /* from one object to the next */
    uint32_t reciprocal;          /* of the stride */
    uint32_t full;                /* a bit for each object of a slab */
    uint32_t used, peak;          /* objects */
    uint32_t slabs, failures;     /* of any kind; refused allocations */
    uint32_t blocks;              /* in a slab */
    uint16_t first;               /* the offset of a slab's first object */
    uint8_t alignment_shift;      /* log2 */
    uint8_t flags;                /* OS_SLAB_..., and the layer's own */
    uint32_t size;                /* as configured */
    void (*constructor)(void *);  /* or NULL */
    struct os_link all, reapable; /* on the layer's lists; `next` is NULL if it is not */
    char name[OS_SLAB_NAME_SIZE];
} os_slab_cache_t;

/* In objects, except where it says otherwise. */
typedef struct {
    char name[OS_SLAB_NAME_SIZE];
    size_t size, alignment; /* of an object, in bytes */
    size_t slabs, slab_bytes, objects_per_slab;
    size_t used, free;
    size_t peak;     /* the most that `used` has been */
    size_t failures; /* allocations that gave NULL */
} os_slab_stats_t;

/*
 * Starts an empty cache in the caller's storage. OS_EINVAL for a wrong configuration, OS_EBUSY if
 * the storage holds a cache already. Any context; linear in the number of caches, interrupts on.
 */
int os_slab_init(os_slab_cache_t *cache, const os_slab_config_t *config);

/* The same in storage that it allocates, or OS_ENOMEM. Any context; as os_block_alloc(). */
int os_slab_create(os_slab_cache_t **cache, const os_slab_config_t *config);

/* Gives back all its memory, or OS_EBUSY if an object is in use. As os_slab_reap(). */
int os_slab_destroy(os_slab_cache_t *cache);

/*
 * Gives an object, or NULL. Any context; constant time. When it adds a slab: as os_block_alloc(),
 * plus at most 32 calls of the constructor, with interrupts on.
 */
void *os_slab_alloc(os_slab_cache_t *cache);

/*
 * NULL is ignored. Any other address that is not a live object of this cache is an OS_FAULT_MISUSE,
 * and gives OS_EINVAL if the handler returns. Any context; constant time.
 */
int os_slab_free(os_slab_cache_t *cache, void *object);

/*
 * Adds room for at least `count` more objects; or gives OS_ENOMEM, and adds none. Any context;
 * linear in `count`, letting interrupts in after each slab.
 */
int os_slab_grow(os_slab_cache_t *cache, size_t count);

/* Gives back the empty slabs. Any context; linear in them, letting interrupts in after each. */
int os_slab_reap(os_slab_cache_t *cache);

/* Any context; constant time. */
int os_slab_stats(const os_slab_cache_t *cache, os_slab_stats_t *stats);

/*
 * Describes cache number `index`, from 0, or gives OS_ENOENT. Those of malloc count from their
 * first use. Any context; linear in `index`, with interrupts on.
 */
int os_slab_list(size_t index, os_slab_stats_t *stats);

/*
 * Prints the cache and a map of each slab's objects on the console. Any context; linear in the
 * number of runs of pages, with interrupts on.
 */
int os_slab_dump(const os_slab_cache_t *cache);

/* As os_page_check(), for every cache. */
const char *os_slab_check(void);

OS_END_DECLS

#endif
