/*
 * Address spaces: three levels of 512 entries, with leaves of 4 KiB, 2 MiB and 1 GiB. A space owns
 * its tables, but not the pages that it maps.
 *
 * Each call works an entry at a time and lets interrupts in between. Any number may look at a
 * space while it changes, but two changes at once must not be to the same range, and the owner
 * sees to it that nobody is looking when it destroys the space.
 */
#ifndef KERNEL_MM_VM_VM_H
#define KERNEL_MM_VM_VM_H

#include <os/domain.h>
#include <os/vm.h>

/* A user space lies below the first, and the kernel's from the second up. Neither has page zero. */
#define VM_USER_END (UINT64_C(1) << 38)
#define VM_KERNEL_START (-VM_USER_END)

struct vm_space {
    uint64_t *root;      /* in the linear map */
    os_domain_t *domain; /* pays for the tables; NULL for the page layer */
};

extern struct vm_space kernel_space;

/* An empty user space, in which the kernel is mapped but out of reach. OS_ENOMEM. */
int vm_space_init(struct vm_space *space, os_domain_t *domain);

/*
 * Frees the tables, and leaves the space first if this CPU is in it; no other may be. Harmless on a
 * zeroed space.
 */
void vm_space_destroy(struct vm_space *space);

/*
 * Addresses and sizes are whole pages inside the space, or the result is OS_EINVAL. `flags` are
 * OS_VM_...: always READ, never both WRITE and EXECUTE, and USER exactly in a user space. A call
 * that fails has changed nothing. Each sees to the TLB and, for EXECUTE, to the instruction cache:
 * so write code first, and map it then. All may give OS_ENOMEM for want of a table, though unmap
 * and protect need one only to split a large page.
 */

/* OS_EBUSY if any of the range is mapped. */
int vm_map(struct vm_space *space, uintptr_t address, uint64_t physical, size_t size,
           unsigned flags);

/* Holes in the range are passed over. */
int vm_unmap(struct vm_space *space, uintptr_t address, size_t size);

/* OS_ENOENT if the range has a hole. OS_VM_DEVICE stays as it is, and may not be given. */
int vm_protect(struct vm_space *space, uintptr_t address, size_t size, unsigned flags);

/* For any byte: OS_ENOENT if this space does not map it, OS_EPERM if it lacks a `needed` flag. */
int vm_translate(const struct vm_space *space, uintptr_t address, unsigned needed,
                 uint64_t *physical);

/* As os_vm_next() and os_vm_walk(). A user space shows nothing of the kernel's half. */
int vm_next(const struct vm_space *space, uintptr_t from, os_vm_mapping_t *mapping);
void vm_walk(const struct vm_space *space, uintptr_t address, os_vm_walk_t *walk);

/* What each architecture supplies, beside the entry encoding in its arch_pte.h. */

/* Makes this CPU use a user space, or with &kernel_space none. Quick if it does already. */
void arch_vm_activate(const struct vm_space *space);
bool arch_vm_is_active(const struct vm_space *space);

/* When this returns, every CPU sees the entries of the space as they are now. */
void arch_vm_flush(const struct vm_space *space);

/* Makes instruction fetches see what was written to these bytes of the linear map. */
void arch_vm_sync_code(const void *code, size_t size);

static inline void vm_activate(const struct vm_space *space)
{
    arch_vm_activate(space);
}

#endif
