/* The linker's heap is a guess at the machine's RAM. The devicetree clips it and adds the rest. */
#include "kernel/ram.h"

#include "kernel/arch/arch.h"
#include "kernel/fault.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"
#include "kernel/sections.h"
#include "lib/compiler.h"

static INIT_CODE uint64_t physical(uintptr_t address)
{
    return virt_to_phys((const void *)address);
}

/* Firmware lives below the image, and does not always say so: we use nothing there. */
static INIT_CODE void clip_banks(struct machine *machine)
{
    unsigned kept = 0;

    for (unsigned i = 0; i < machine->ram_count; i++) {
        const struct range bank = machine->ram[i];
        const uint64_t start = MAX(bank.base, physical(MEMORY_START));
        const uint64_t end = MIN(bank.base + bank.size, arch_ram_limit());

        if (start < end)
            machine->ram[kept++] = (struct range){start, end - start};
    }
    machine->ram_count = kept;
}

INIT_CODE uintptr_t ram_heap_end(const struct machine *machine)
{
    const uint64_t start = physical(HEAP_START);

    for (unsigned i = 0; i < machine->ram_count; i++) {
        const struct range bank = machine->ram[i];

        if (start - bank.base < bank.size)
            return HEAP_START + (uintptr_t)MIN(HEAP_SIZE, bank.base + bank.size - start);
    }
    panic("the heap, at physical address %#llx, is not in RAM", (unsigned long long)start);
}

/* The devicetree is not reserved: `machine` has a copy of all that we want from it. */
INIT_CODE void ram_init(struct machine *machine)
{
    clip_banks(machine);
    boot_add_ram(physical(HEAP_START), ram_heap_end(machine) - HEAP_START);
    for (unsigned i = 0; i < machine->ram_count; i++)
        boot_add_ram(machine->ram[i].base, machine->ram[i].size);

    boot_reserve(physical(MEMORY_START), HEAP_START - MEMORY_START);
    for (unsigned i = 0; i < machine->reserved_count; i++)
        boot_reserve(machine->reserved[i].base, machine->reserved[i].size);
    arch_map_ram(machine);
}

INIT_CODE size_t ram_usable_pages(uint64_t base, size_t size)
{
    size_t count = 0;

    for (uint64_t at = base - base % PAGE_SIZE; at < base + size; at += PAGE_SIZE) {
        const struct page *page = page_of(phys_to_virt(at));

        count += page && page->state != PAGE_RESERVED;
    }
    return count;
}

size_t ram_free_init(void)
{
    return mm_release((void *)INIT_TEXT_START, (void *)INIT_TEXT_END) +
           mm_release((void *)INIT_DATA_START, (void *)INIT_DATA_END);
}
