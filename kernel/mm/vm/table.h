/* Page tables, as the files of kernel/mm/vm see them. Entries change only under vm_lock. */
#ifndef KERNEL_MM_VM_TABLE_H
#define KERNEL_MM_VM_TABLE_H

#include "arch_pte.h"
#include "kernel/lock.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"
#include "kernel/mm/vm/vm.h"

enum { TABLE_ENTRIES = 512, LEVEL_BITS = 9, ROOT_LEVEL = 2 };

_Static_assert(PAGE_SIZE == TABLE_ENTRIES * sizeof(uint64_t), "a table is one page");

extern struct lock vm_lock;

/* Set while the kernel's map is built. The tables that it gives are never freed. */
extern uint64_t *(*vm_boot_table)(void);

/* The way from the root to the first entry that is not a table: a leaf, or nothing. */
struct path {
    uint64_t *slots[ROOT_LEVEL + 1]; /* by level */
    unsigned level;                  /* where it ends */
    uint64_t entry;                  /* what was there */
};

static inline size_t level_size(unsigned level)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): level 0 has no tables */
    return PAGE_SIZE << LEVEL_BITS * level;
}

static inline unsigned level_index(uintptr_t address, unsigned level)
{
    return (address >> (PAGE_SHIFT + LEVEL_BITS * level)) % TABLE_ENTRIES;
}

static inline size_t level_offset(uintptr_t address, unsigned level)
{
    return address & (level_size(level) - 1);
}

/* The bytes from `address` to the end of what its entry covers. */
static inline size_t level_rest(uintptr_t address, unsigned level)
{
    return level_size(level) - level_offset(address, level);
}

static inline uint64_t *table_below(uint64_t entry)
{
    return phys_to_virt(pte_address(entry));
}

static inline uintptr_t space_start(const struct vm_space *space)
{
    return space == &kernel_space ? VM_KERNEL_START : 0;
}

static inline bool space_holds(const struct vm_space *space, uintptr_t address)
{
    return address - space_start(space) < VM_USER_END;
}

/* An empty table, or NULL. Called without the lock, as clearing it takes a while. */
uint64_t *table_alloc(const struct vm_space *space);
void table_free(const struct vm_space *space, uint64_t *table);

/* The caller of these three holds the lock. */
void path_find(struct path *path, const struct vm_space *space, uintptr_t address);
void slot_write(uint64_t *slot, uint64_t entry);

/* Frees the tables on the path that are empty. The path then ends in the first that stays. */
void path_prune(struct path *path, const struct vm_space *space);

/* path_find() for a caller that will read only `level` and `entry`. Takes the lock. */
void path_look(struct path *path, const struct vm_space *space, uintptr_t address);

#endif
