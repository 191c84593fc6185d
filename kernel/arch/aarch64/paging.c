/*
 * The tables that take boot as far as the kernel's own map, and the care of the TLB and the caches.
 *
 * TTBR1 holds the kernel's half for good, and TTBR0 the user space of the moment. All user spaces
 * have ASID 0, so a change of space drops their entries and keeps the kernel's, which are global.
 */
#include "kernel/arch/arch.h"
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/mm/vm/table.h"
#include "lib/bits.h"

/* For each half: 39 bits, and tables that are read through the caches and shared between cores. */
#define TCR_HALF (UINT64_C(25) | 1 << 8 | 1 << 10 | 3 << 12)
#define TCR_UPPER_4_KIB (UINT64_C(2) << 30)
enum { TCR_PHYSICAL_SHIFT = 32, PHYSICAL_48_BITS = 5 };

/*
 * What boot may use above the image, for the first tables. No more than this is mapped as memory,
 * since a core reads ahead in memory, and on a Pi 3 there are devices in the same gigabyte.
 */
enum { BOOT_ROOM = 32 << 20 };

typedef uint64_t table_t[TABLE_ENTRIES];

static INIT_DATA _Alignas(PAGE_SIZE) table_t boot_root, boot_blocks;
static _Alignas(PAGE_SIZE) table_t empty_root;

/* Each core needs these to turn its MMU on, and one may come long after boot. */
#if CONFIG_CPUS == 1
INIT_DATA
#endif
static _Alignas(PAGE_SIZE) table_t identity_root, identity_blocks;

/* For the cores that start.s brings in later: MAIR, TCR, TTBR0 and TTBR1, in one cache line. */
_Alignas(4 * WORD) uint64_t paging_registers[4];

/* Both are for start.s. The first runs with the MMU off, where addresses are physical. */
void paging_boot_tables(uint64_t load_address, uintptr_t link_address, size_t image_size);
void paging_replace_root(uint64_t root, uint64_t empty);

static INIT_CODE void map_blocks(table_t root, table_t blocks, uintptr_t address, uint64_t physical,
                                 size_t size)
{
    const unsigned first = level_index(address, 1);

    root[level_index(address, ROOT_LEVEL)] = pte_table((uintptr_t)blocks);
    for (unsigned i = 0; i * level_size(1) < size && first + i < TABLE_ENTRIES; i++)
        blocks[first + i] = pte_leaf(physical + i * level_size(1), OS_VM_WRITE | OS_VM_EXECUTE, 1);
}

INIT_CODE void paging_boot_tables(uint64_t load_address, uintptr_t link_address, size_t image_size)
{
    const uint64_t physical_bits = MIN(sysreg_read(id_aa64mmfr0_el1) & 0xf, PHYSICAL_48_BITS);

    map_blocks(boot_root, boot_blocks, link_address, load_address, image_size + BOOT_ROOM);
    map_blocks(identity_root, identity_blocks, load_address, load_address, level_size(1));
    for (uint64_t at = 0; at < AREA_SIZE; at += level_size(ROOT_LEVEL))
        boot_root[level_index(DEVICE_AREA + at, ROOT_LEVEL)] =
            pte_leaf(at, OS_VM_WRITE | OS_VM_DEVICE, ROOT_LEVEL);

    sysreg_write(mair_el1, PTE_MAIR);
    sysreg_write(tcr_el1,
                 TCR_HALF | TCR_HALF << 16 | TCR_UPPER_4_KIB | physical_bits << TCR_PHYSICAL_SHIFT);
    sysreg_write(ttbr0_el1, identity_root);
    sysreg_write(ttbr1_el1, boot_root);
    isb();
}

uint64_t arch_ram_limit(void)
{
    return virt_to_phys((void *)STACK_AREA);
}

static INIT_CODE void publish_registers(void)
{
    paging_registers[0] = sysreg_read(mair_el1);
    paging_registers[1] = sysreg_read(tcr_el1);
    paging_registers[2] = virt_to_phys(identity_root);
    paging_registers[3] = sysreg_read(ttbr1_el1);
    clean_to_memory(paging_registers);
}

INIT_CODE void arch_map_ram(const struct machine *machine)
{
    void (*replace_root)(uint64_t, uint64_t) =
        (void (*)(uint64_t, uint64_t))((uintptr_t)paging_replace_root - linear_map_offset);

    vm_map_kernel(machine);
    replace_root(virt_to_phys(kernel_space.root), virt_to_phys(empty_root));
    arch_vm_activate(&kernel_space);
    arch_vm_flush(&kernel_space); /* the identity mapping was global */
    if (CONFIG_CPUS > 1)
        publish_registers();
}

void *arch_map_device(uint64_t physical)
{
    return (void *)(DEVICE_AREA + physical);
}

void arch_vm_flush(const struct vm_space *space)
{
    dsb(ishst);
    if (space == &kernel_space)
        __asm__ volatile("tlbi vmalle1is");
    else
        __asm__ volatile("tlbi aside1is, xzr");
    dsb(ish);
    isb();
}

static uint64_t lower_root(const struct vm_space *space)
{
    return virt_to_phys(space == &kernel_space ? empty_root : space->root);
}

bool arch_vm_is_active(const struct vm_space *space)
{
    return sysreg_read(ttbr0_el1) == lower_root(space);
}

void arch_vm_activate(const struct vm_space *space)
{
    if (likely(arch_vm_is_active(space)))
        return;

    /* Masked, or another task could find its space active before the TLB has been flushed. */
    const irq_state_t irq = arch_irq_save();

    /* By way of no space at all, so that the TLB never holds entries of both. */
    sysreg_write(ttbr0_el1, virt_to_phys(empty_root));
    isb();
    __asm__ volatile("tlbi aside1, xzr");
    dsb(nsh);
    sysreg_write(ttbr0_el1, lower_root(space));
    isb();
    arch_irq_restore(irq);
}

/* The whole instruction cache goes, as it may be indexed by the address that the code will have. */
void arch_vm_sync_code(const void *code, size_t size)
{
    const uintptr_t line = (uintptr_t)4 << (sysreg_read(ctr_el0) >> 16 & 0xf);

    for (uintptr_t at = ALIGN_DOWN((uintptr_t)code, line); at < (uintptr_t)code + size; at += line)
        __asm__ volatile("dc cvau, %0" : : "r"(at) : "memory");
    dsb(ish);
    __asm__ volatile("ic ialluis");
    dsb(ish);
    isb();
}
