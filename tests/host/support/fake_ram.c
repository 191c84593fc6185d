/* Host memory that stands in for a machine's RAM. */
#include "tests/host/support/fake_ram.h"

#include "arch_irq.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/buddy.h"
#include "kernel/mm/malloc.h"
#include "tests/host/support/faults.h"

#include <stdlib.h>
#include <string.h>

void fake_ram_map(size_t size)
{
    /* A fixed alignment makes the chunks, and so every test, the same from run to run. */
    const size_t alignment = PAGE_SIZE * TOP_PAGES * 4;
    static void *ram;

    malloc_reset();
    free(ram);
    ram = aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
    if (!ram)
        abort();
    memset(ram, FAKE_RAM_JUNK, size);
    host_faults = (struct host_faults){0};
    host_irq_handler = NULL;
    boot_init((uintptr_t)ram - FAKE_RAM_BASE);
}

void fake_ram_boot(size_t size)
{
    fake_ram_map(size);
    boot_add_ram(FAKE_RAM_BASE, size);
    mm_init();
}

size_t free_page_count(void)
{
    os_page_stats_t stats;

    os_page_stats(&stats);
    return stats.free;
}
