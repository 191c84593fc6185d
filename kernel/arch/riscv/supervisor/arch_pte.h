/* How Sv39 writes a page-table entry. Plain arithmetic, so the host can test it. */
#ifndef ARCH_PTE_H
#define ARCH_PTE_H

#include <os/vm.h>

enum {
    PTE_ONE_ROOT = true, /* one root serves both halves, so each user space copies the kernel's */
    PTE_BREAK_BEFORE_MAKE = false,
};

enum {
    PTE_VALID = 1 << 0,
    PTE_READ = 1 << 1,
    PTE_WRITE = 1 << 2,
    PTE_EXECUTE = 1 << 3,
    PTE_USER = 1 << 4,
    PTE_GLOBAL = 1 << 5,
    PTE_ACCESSED = 1 << 6,
    PTE_DIRTY = 1 << 7,
    PTE_DEVICE = 1 << 8, /* only a note to ourselves: the chip knows which addresses not to cache */
};

static inline bool pte_is_valid(uint64_t entry)
{
    return entry & PTE_VALID;
}

static inline bool pte_is_table(uint64_t entry, unsigned level)
{
    return level > 0 && (entry & (PTE_VALID | PTE_READ | PTE_WRITE | PTE_EXECUTE)) == PTE_VALID;
}

static inline uint64_t pte_address(uint64_t entry)
{
    return entry >> 10 << 12;
}

static inline uint64_t pte_table(uint64_t physical)
{
    return physical >> 2 | PTE_VALID;
}

/* Some cores fault where others would set Accessed and Dirty, so every leaf has both. */
static inline uint64_t pte_leaf(uint64_t physical, unsigned flags, unsigned level)
{
    (void)level;
    return physical >> 2 | PTE_VALID | PTE_READ | PTE_ACCESSED | PTE_DIRTY |
           (flags & OS_VM_WRITE ? PTE_WRITE : 0) | (flags & OS_VM_EXECUTE ? PTE_EXECUTE : 0) |
           (flags & OS_VM_USER ? PTE_USER : PTE_GLOBAL) | (flags & OS_VM_DEVICE ? PTE_DEVICE : 0);
}

static inline unsigned pte_flags(uint64_t leaf)
{
    return OS_VM_READ | (leaf & PTE_WRITE ? OS_VM_WRITE : 0) |
           (leaf & PTE_EXECUTE ? OS_VM_EXECUTE : 0) | (leaf & PTE_USER ? OS_VM_USER : 0) |
           (leaf & PTE_DEVICE ? OS_VM_DEVICE : 0);
}

#endif
