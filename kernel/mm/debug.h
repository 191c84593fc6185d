/*
 * What DEBUG=1 adds to malloc and the slab caches. Every call of these stands behind
 * `if (CONFIG_DEBUG)`, so they are compiled in each build and linked in only that one.
 */
#ifndef KERNEL_MM_DEBUG_H
#define KERNEL_MM_DEBUG_H

#include <os/malloc.h>
#include <os/slab.h>

#include "kernel/lock.h"

#define CALL_SITE ((uintptr_t)__builtin_return_address(0))
#define WRITE_AFTER_FREE "write after free"

enum {
    FILL_NEW = 0xa5,   /* allocated, and not yet written */
    FILL_FREED = 0xdd, /* poison */
    FILL_RED = 0xfd,   /* a red zone */
    RED_ZONE = 16,
    FILL_LIMIT = 1 << 20, /* no more of an allocation is filled, or checked, than this */
};

/* Describes one allocation. A run of stray writes has to break the seal to reach the link. */
struct record {
    _Alignas(OS_MALLOC_ALIGNMENT) uintptr_t seal; /* a hash of the rest, but for the link */
    union {
        void *base;         /* malloc: what the back end gave */
        uintptr_t checksum; /* a free slab object: of its bytes */
    };
    struct os_link link;        /* among the live allocations, or in quarantine */
    os_allocation_t allocation; /* its serial is 0 once it is freed */
    unsigned char red_zone[RED_ZONE];
};

void debug_fill(void *bytes, int fill, size_t size);
bool debug_is_filled(const void *bytes, int fill, size_t size);

/* Fills the red zones, and lists the allocation as live. Takes the lock. */
void record_start(struct record *record, void *address, size_t size, uintptr_t site);

/* Takes it off that list. The caller holds the lock. */
void record_end(struct record *record);

bool record_is_sealed(const struct record *record);

/* NULL, or which side of the allocation was overwritten. */
const char *record_damage(const struct record *record);

/* Reports `damage`, if there is any, as an OS_FAULT_CORRUPTION. */
void debug_require_intact(const char *damage, const void *address);

/* The first damage to any live allocation. The caller holds the lock. */
const char *debug_check_live(void);
void debug_reset(void);

/* A slab object is followed by a red zone and its record. Only _end() is called with the lock. */
size_t debug_object_size(size_t size);
void debug_object_start(const os_slab_cache_t *cache, void *object, uintptr_t site);
bool debug_object_end(const os_slab_cache_t *cache, void *object, irq_state_t irq);
void debug_object_rest(const os_slab_cache_t *cache, void *object);
bool debug_object_rested(const os_slab_cache_t *cache, const void *object);

/* The calls of kernel/mm/malloc.h, with a record before each allocation and a red zone behind. */
void *debug_alloc(size_t alignment, size_t size, uintptr_t site);
void debug_free(void *allocation);
size_t debug_size(const void *address);
bool debug_resize(void *allocation, size_t size, uintptr_t site);
os_malloc_layer_t debug_layer(const void *allocation);
size_t debug_live_bytes(void); /* what the back end has given out, less the quarantine */

/* Freed allocations wait in quarantine before the back end has them. */
const char *quarantine_check(void);
void quarantine_reset(void);

#endif
