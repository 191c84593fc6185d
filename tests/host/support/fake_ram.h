/* Host memory that stands in for a machine's RAM. */
#ifndef TESTS_HOST_FAKE_RAM_H
#define TESTS_HOST_FAKE_RAM_H

#include <stddef.h>
#include <stdint.h>

#define FAKE_RAM_BASE 0x80000000U /* its physical address */
#define FAKE_RAM_JUNK 0xa5        /* what it is filled with */

/* Replaces the last RAM, forgets recorded faults and calls boot_init(). Adds no RAM yet. */
void fake_ram_map(size_t size);

/* The same, and starts the allocators on all of it. */
void fake_ram_boot(size_t size);

size_t free_page_count(void);

#endif
