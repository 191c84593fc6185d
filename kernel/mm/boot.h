/*
 * The boot allocator: it learns where RAM is, serves what is needed before there are pages, and
 * hands the rest to the page layer. Call boot_init() first and mm_init() last; the calls between
 * may come in any order, but what is to be reserved must be so before boot_alloc() can pick it.
 */
#ifndef KERNEL_MM_BOOT_H
#define KERNEL_MM_BOOT_H

#include <stddef.h>
#include <stdint.h>

/* All RAM is mapped at this distance from its physical address; a multiple of the page size. */
extern uintptr_t linear_map_offset;

static inline void *phys_to_virt(uint64_t physical)
{
    return (void *)((uintptr_t)physical + linear_map_offset);
}

static inline uint64_t virt_to_phys(const void *address)
{
    return (uintptr_t)address - linear_map_offset;
}

/* Starts from nothing: no RAM and no reservations. */
void boot_init(uintptr_t virt_minus_phys);

/* Physical ranges of any alignment, which may overlap. Only whole, unreserved pages become free. */
void boot_add_ram(uint64_t base, uint64_t size);
void boot_reserve(uint64_t base, uint64_t size);

/* Zeroed memory at the lowest address that fits, for ever. Panics if there is none. */
void *boot_alloc(size_t size, size_t align);

/*
 * Starts the page and block layers on what is left; all RAM must be mapped by now. From here on
 * os_page_stats() has the totals for the boot log.
 */
void mm_init(void);

/* Frees the reserved pages that lie wholly in the range, and gives their number. */
size_t mm_release(void *start, void *end);

#endif
