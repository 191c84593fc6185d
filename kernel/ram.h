/* Tells the boot allocator which memory is ours. */
#ifndef KERNEL_RAM_H
#define KERNEL_RAM_H

#include "kernel/machine/machine.h"

/* Clips the machine's banks to what the kernel can use. */
void ram_clip_banks(struct machine *machine);

/* Adds and maps the banks. */
void ram_init(const struct machine *machine);

/* Where the first region ends: the linker's heap, clipped to the bank that holds it. */
uintptr_t ram_heap_end(const struct machine *machine);

/* How many of the pages that a physical range touches the page layer has to give out. */
size_t ram_usable_pages(uint64_t base, size_t size);

/* Frees the init code and data, once nothing runs there, and gives the number of pages. */
size_t ram_free_init(void);

#endif
