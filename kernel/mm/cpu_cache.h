/*
 * With several CPUs, each keeps some free objects of malloc's slabs to itself. To the slab layer
 * they are live; the `given` bits of a slab tell them from those that callers have.
 *
 * While a cache is open, its CPU uses it under the cache's own lock. Others close it first, and
 * then mm_lock guards it, until its CPU next comes for that lock and opens it again.
 */
#ifndef KERNEL_MM_CPU_CACHE_H
#define KERNEL_MM_CPU_CACHE_H

#include "kernel/mm/slab.h"

enum { CPU_CACHE_LARGEST = 512 };

#if CONFIG_CPUS > 1

/* The usual paths, called with no lock. NULL and false mean: go on under mm_lock. */
void *cpu_cache_take(size_t size);
bool cpu_cache_put(void *address);

/* The caller of the rest holds mm_lock. */

/* Marks an object from slab_take() as given, and stocks up with the others of its slab. */
void cpu_cache_hand_out(void *object);

/* Frees an object of one of malloc's slabs. False if no caller has one at this address. */
bool cpu_cache_take_back(struct slab *slab, void *address);

/* How many objects of a slab cache all CPUs hold; and how many bytes of all. */
size_t cpu_cache_count(const os_slab_cache_t *cache);
size_t cpu_cache_bytes(void);

const char *cpu_cache_check(void);
void cpu_cache_reset(void);

#else

static inline size_t cpu_cache_count(const os_slab_cache_t *cache)
{
    (void)cache;
    return 0;
}

#endif

#endif
