/*
 * How AArch64 writes a page-table entry, with 4 KiB pages and 39-bit halves. Plain arithmetic, so
 * the host can test it.
 */
#ifndef ARCH_PTE_H
#define ARCH_PTE_H

#include <os/vm.h>

enum {
    PTE_ONE_ROOT = false,         /* the kernel's root is in TTBR1, a user space's in TTBR0 */
    PTE_BREAK_BEFORE_MAKE = true, /* the TLB must never hold a block and its pages at once */
};

/* For MAIR_EL1. Attribute 0 is write-back memory, and 1 is Device-nGnRnE. */
#define PTE_MAIR 0x00ff

enum {
    PTE_VALID = 1 << 0,
    PTE_NOT_BLOCK = 1 << 1, /* a table, or at the last level a page */
    PTE_DEVICE = 1 << 2,    /* attribute 1 */
    PTE_USER = 1 << 6,
    PTE_READ_ONLY = 1 << 7,
    PTE_INNER_SHAREABLE = 3 << 8,
    PTE_ACCESSED = 1 << 10, /* without it the first access faults */
    PTE_NOT_GLOBAL = 1 << 11,
};

#define PTE_ADDRESS UINT64_C(0x0000fffffffff000)
#define PTE_KERNEL_NEVER_EXECUTES (UINT64_C(1) << 53)
#define PTE_USER_NEVER_EXECUTES (UINT64_C(1) << 54)
#define PTE_NEVER_EXECUTE (PTE_KERNEL_NEVER_EXECUTES | PTE_USER_NEVER_EXECUTES)

static inline bool pte_is_valid(uint64_t entry)
{
    return entry & PTE_VALID;
}

static inline bool pte_is_table(uint64_t entry, unsigned level)
{
    return level > 0 && pte_is_valid(entry) && entry & PTE_NOT_BLOCK;
}

static inline uint64_t pte_address(uint64_t entry)
{
    return entry & PTE_ADDRESS;
}

static inline uint64_t pte_table(uint64_t physical)
{
    return physical | PTE_VALID | PTE_NOT_BLOCK;
}

static inline uint64_t pte_leaf(uint64_t physical, unsigned flags, unsigned level)
{
    const uint64_t other = flags & OS_VM_USER ? PTE_KERNEL_NEVER_EXECUTES : PTE_USER_NEVER_EXECUTES;

    return physical | PTE_VALID | PTE_ACCESSED | (level == 0 ? PTE_NOT_BLOCK : 0) |
           (flags & OS_VM_WRITE ? 0 : PTE_READ_ONLY) |
           (flags & OS_VM_EXECUTE ? other : PTE_NEVER_EXECUTE) |
           (flags & OS_VM_USER ? PTE_USER | PTE_NOT_GLOBAL : 0) |
           (flags & OS_VM_DEVICE ? PTE_DEVICE : PTE_INNER_SHAREABLE);
}

static inline unsigned pte_flags(uint64_t leaf)
{
    return OS_VM_READ | (leaf & PTE_READ_ONLY ? 0 : OS_VM_WRITE) |
           (~leaf & PTE_NEVER_EXECUTE ? OS_VM_EXECUTE : 0) | (leaf & PTE_USER ? OS_VM_USER : 0) |
           (leaf & PTE_DEVICE ? OS_VM_DEVICE : 0);
}

#endif
