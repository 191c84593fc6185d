/* The linker's heap is a guess at the machine's RAM. The devicetree clips it and adds the rest. */
#include "kernel/ram.h"

#include "kernel/arch/arch.h"
#include "kernel/fault.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/sections.h"
#include "kernel/system.h"
#include "lib/bits.h"
#include "lib/compiler.h"
#include "lib/string.h"

static INIT_CODE uint64_t physical(uintptr_t address)
{
    return virt_to_phys((const void *)address);
}

/* Firmware lives below the image, and does not always say so: we use nothing there. */
INIT_CODE void ram_clip_banks(struct machine *machine)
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
INIT_CODE void ram_init(const struct machine *machine)
{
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

volatile void *os_vm_map_device(uint64_t physical, size_t size)
{
    if (size == 0 || physical >= vm_device_limit || size > vm_device_limit - physical)
        return NULL;
    for (unsigned i = 0; i < this_machine.ram_count; i++) {
        const struct range bank = this_machine.ram[i];
        const uint64_t start = ALIGN_DOWN(bank.base, (uint64_t)PAGE_SIZE);

        if (physical + size > start &&
            physical < ALIGN_UP(bank.base + bank.size, (uint64_t)PAGE_SIZE))
            return NULL;
    }
    return arch_map_device(physical);
}

size_t ram_free_init(void)
{
    vm_retire_init();
    /*
     * Clear it, unless it is in flash. While a page holds code that QEMU has translated, each store
     * to it takes a lock that all cores share.
     */
    if (INIT_TEXT_START >= MEMORY_START && INIT_TEXT_END <= MEMORY_END)
        memset((void *)INIT_TEXT_START, 0, INIT_TEXT_END - INIT_TEXT_START);
    return mm_release((void *)INIT_TEXT_START, (void *)INIT_TEXT_END) +
           mm_release((void *)INIT_DATA_START, (void *)INIT_DATA_END);
}
