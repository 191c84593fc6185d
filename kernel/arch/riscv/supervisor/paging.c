/*
 * The kernel's half of the Sv39 address space:
 *
 *     0xffffffc000200000  the image and all RAM above it, at one offset from their physical place
 *     0xffffffe000000000  a window on the first 128 GiB of physical addresses, for devices
 *
 * The lower half is empty, so a null pointer faults.
 */
#include "csr.h"
#include "kernel/arch/arch.h"
#include "kernel/mm/boot.h"
#include "kernel/sections.h"
#include "lib/bits.h"
#include "lib/compiler.h"

#define WINDOW 0xffffffe000000000
#define SATP_SV39 (UINT64_C(8) << 60)
#define GIGAPAGE (UINT64_C(1) << 30)
#define MEGAPAGE (UINT64_C(1) << 21)

enum { ENTRIES = 512, TABLE_BYTES = 4096 };

/* Some cores fault where others would set Accessed and Dirty, so every leaf has both. */
enum { VALID = 0x01, READ = 0x02, WRITE = 0x04, EXECUTE = 0x08, GLOBAL_ACCESSED_DIRTY = 0xe0 };
enum { DATA = VALID | READ | WRITE | GLOBAL_ACCESSED_DIRTY };

static _Alignas(TABLE_BYTES) uint64_t root[ENTRIES];
static _Alignas(TABLE_BYTES) uint64_t first_gigabyte[ENTRIES];

static INIT_CODE uint64_t entry(uint64_t physical, unsigned flags)
{
    return physical >> 2 | flags;
}

static INIT_CODE unsigned slot(uintptr_t address, uint64_t page_size)
{
    return address / page_size % ENTRIES;
}

/* Maps from `address` to the end of its gigabyte. */
static INIT_CODE void fill(uint64_t *table, uintptr_t address, uint64_t physical, unsigned flags)
{
    for (unsigned i = slot(address, MEGAPAGE); i < ENTRIES; i++, physical += MEGAPAGE)
        table[i] = entry(physical, flags);
}

/* Called by start.s with paging off: the address of a variable is still its physical one. */
uint64_t paging_boot_tables(uint64_t load_address, uintptr_t link_address);

INIT_CODE uint64_t paging_boot_tables(uint64_t load_address, uintptr_t link_address)
{
    if (load_address % MEGAPAGE != 0) {
        for (const char *c = "cairn: the image must be loaded at a multiple of 2 MiB\r\n"
                             "cairn: halted with status 1\r\n";
             *c; c++)
            arch_early_put(*c);
        for (;;)
            arch_power_off(1);
    }
    fill(first_gigabyte, link_address, load_address, DATA | EXECUTE);
    root[slot(link_address, GIGAPAGE)] = entry((uintptr_t)first_gigabyte, VALID);
    for (unsigned i = slot(WINDOW, GIGAPAGE); i < ENTRIES; i++)
        root[i] = entry((i - slot(WINDOW, GIGAPAGE)) * GIGAPAGE, DATA);
    return SATP_SV39 | (uintptr_t)root / TABLE_BYTES;
}

uint64_t arch_ram_limit(void)
{
    return virt_to_phys((void *)WINDOW);
}

static INIT_CODE void map_gigabyte(uintptr_t address)
{
    uint64_t *table = boot_alloc(TABLE_BYTES, TABLE_BYTES);

    fill(table, address, virt_to_phys((void *)address), DATA);
    root[slot(address, GIGAPAGE)] = entry(virt_to_phys(table), VALID);
}

INIT_CODE void arch_map_ram(const struct machine *machine)
{
    for (const struct range *bank = machine->ram; bank < machine->ram + machine->ram_count;
         bank++) {
        const uintptr_t start = (uintptr_t)phys_to_virt(bank->base), end = start + bank->size;

        for (uintptr_t at = ALIGN_DOWN(start, GIGAPAGE); at < end; at += GIGAPAGE) {
            if (!root[slot(at, GIGAPAGE)])
                map_gigabyte(at);
        }
    }
    __asm__ volatile("sfence.vma" : : : "memory");
}

void *arch_map_device(uint64_t physical)
{
    return (void *)(WINDOW + physical);
}
