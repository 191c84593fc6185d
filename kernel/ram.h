/* Tells the boot allocator which memory is ours. */
#ifndef KERNEL_RAM_H
#define KERNEL_RAM_H

#include "kernel/machine/machine.h"

/* Clips the machine's banks to what the kernel can use, and adds and maps them. */
void ram_init(struct machine *machine, uint64_t devicetree);

/* Where the first region ends: the linker's heap, clipped to the bank that holds it. */
uintptr_t ram_heap_end(const struct machine *machine);

#endif
