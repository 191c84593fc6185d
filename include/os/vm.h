/*
 * Virtual memory, to look at: what is mapped, and how an address is translated. A `pid` names a
 * process, or is OS_VM_KERNEL; OS_ENOENT if there is no such process. Without an MMU both
 * questions give OS_ENOTSUP.
 */
#ifndef OS_VM_H
#define OS_VM_H

#include <os/error.h>

OS_BEGIN_DECLS

enum { OS_VM_KERNEL = 0 };
enum { OS_VM_LEVELS = 4 }; /* no walk has more steps */

/* What a mapping allows. */
enum {
    OS_VM_READ = 1 << 0,
    OS_VM_WRITE = 1 << 1,
    OS_VM_EXECUTE = 1 << 2,
    OS_VM_USER = 1 << 3,   /* for user mode; without it, for the kernel alone */
    OS_VM_DEVICE = 1 << 4, /* not cached */
};

/* Pages in a row, in virtual and in physical memory, that are mapped alike. */
typedef struct {
    uintptr_t address;
    size_t size; /* 0 in a walk that found nothing */
    uint64_t physical;
    size_t page_size; /* 4 KiB, 2 MiB or 1 GiB */
    unsigned flags;
    const char *name; /* "text", "RAM" and so on in the kernel's map; else empty */
} os_vm_mapping_t;

/* One entry that the MMU reads. */
typedef struct {
    unsigned level; /* 0 is the table of the smallest pages */
    unsigned index;
    uint64_t table; /* its physical address */
    uint64_t entry;
} os_vm_step_t;

typedef struct {
    unsigned count;                   /* 0 if the address lies outside this address space */
    os_vm_step_t steps[OS_VM_LEVELS]; /* from the root down; all but the last lead to a table */
    os_vm_mapping_t page;             /* the one that holds the address */
} os_vm_walk_t;

/*
 * Describes what is mapped from the page of `from` on, or else next above it; OS_ERANGE if nothing
 * is. Start from 0 and pass address + size back to list it all. Tasks only; may block; linear in
 * the entries passed, with interrupts on.
 */
int os_vm_next(unsigned pid, uintptr_t from, os_vm_mapping_t *mapping);

/* Translates an address, mapped or not, as the MMU would. Tasks only; may block; three steps. */
int os_vm_walk(unsigned pid, uintptr_t address, os_vm_walk_t *walk);

/*
 * Gives a driver the address of a device's registers, for good; without an MMU that is `physical`
 * itself. NULL if the range is empty, overlaps the kernel's RAM or is out of reach. Any context;
 * linear in the banks of RAM.
 */
volatile void *os_vm_map_device(uint64_t physical, size_t size);

OS_END_DECLS

#endif
