/*
 * The kernel's own map. A board without an MMU links kernel/mm/no_vm in its place.
 *
 *     0xffffffc000200000  the linear map: the image and all RAM above it, at one offset
 *     0xffffffd000000000  guarded stacks, each AREA_SIZE above its place in the linear map
 *     0xffffffe000000000  devices: the first AREA_SIZE of physical addresses, less RAM
 */
#ifndef KERNEL_MM_VM_KERNEL_MAP_H
#define KERNEL_MM_VM_KERNEL_MAP_H

#include "kernel/machine/machine.h"
#include "kernel/mm/vm/vm.h"

#define AREA_SIZE (UINT64_C(1) << 36)
#define STACK_AREA (VM_KERNEL_START + AREA_SIZE)
#define DEVICE_AREA (STACK_AREA + AREA_SIZE)

/* The first physical address that arch_map_device() cannot reach. */
extern const uint64_t vm_device_limit;

/* Builds kernel_space with tables from the boot allocator. The architecture then turns to it. */
void vm_map_kernel(const struct machine *machine);

/* Makes the init code's pages ordinary memory, before they are freed. */
void vm_retire_init(void);

/* Names a mapping of the kernel's, and cuts it short where the name stops being true. */
void vm_name_mapping(os_vm_mapping_t *mapping);

/*
 * Maps pages of the linear map a second time, to serve as a stack. The page below them must be the
 * caller's too: nobody maps it there, which makes it the guard. NULL if there is no room for a
 * table. Linear in the pages.
 */
void *vm_stack_map(void *pages, size_t size);
void vm_stack_unmap(void *stack, size_t size);

/* Where the linear map has this byte of RAM, which may be on such a stack. */
const void *vm_linear(const void *address);

#endif
