/*
 * Sv39: the tables that take boot as far as the kernel's own map, and the care of the TLB.
 *
 * No ASIDs are used. The JH7110 has none, so every change of space flushes, on all chips alike.
 */
#include "csr.h"
#include "kernel/cpu.h"
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/mm/vm/table.h"
#include "sbi.h"

#define SATP_SV39 (UINT64_C(8) << 60)

static INIT_DATA _Alignas(PAGE_SIZE) uint64_t boot_root[TABLE_ENTRIES];
static INIT_DATA _Alignas(PAGE_SIZE) uint64_t first_gigabyte[TABLE_ENTRIES];

/* For the harts that start.s brings in later. */
uint64_t kernel_satp;

/* With several harts: the space that each is in. */
static const struct vm_space *_Atomic active[CONFIG_CPUS];

static uint64_t satp_for(uint64_t root)
{
    return SATP_SV39 | root / PAGE_SIZE;
}

/* Called by start.s with paging off: the address of a variable is still its physical one. */
uint64_t paging_boot_tables(uint64_t load_address, uintptr_t link_address);

INIT_CODE uint64_t paging_boot_tables(uint64_t load_address, uintptr_t link_address)
{
    if (load_address % level_size(1) != 0) {
        for (const char *c = "cairn: the image must be loaded at a multiple of 2 MiB\r\n"
                             "cairn: halted with status 1\r\n";
             *c; c++)
            arch_early_put(*c);
        for (;;)
            arch_power_off(1);
    }
    for (unsigned i = level_index(link_address, 1); i < TABLE_ENTRIES; i++) {
        first_gigabyte[i] = pte_leaf(load_address, OS_VM_WRITE | OS_VM_EXECUTE, 1);
        load_address += level_size(1);
    }
    boot_root[level_index(link_address, ROOT_LEVEL)] = pte_table((uintptr_t)first_gigabyte);
    for (uint64_t at = 0; at < AREA_SIZE; at += level_size(ROOT_LEVEL))
        boot_root[level_index(DEVICE_AREA + at, ROOT_LEVEL)] =
            pte_leaf(at, OS_VM_WRITE | OS_VM_DEVICE, ROOT_LEVEL);
    return satp_for((uintptr_t)boot_root);
}

uint64_t arch_ram_limit(void)
{
    return virt_to_phys((void *)STACK_AREA);
}

INIT_CODE void arch_map_ram(const struct machine *machine)
{
    vm_map_kernel(machine);
    arch_vm_activate(&kernel_space);
    if (CONFIG_CPUS > 1)
        kernel_satp = csr_read(satp);
}

void *arch_map_device(uint64_t physical)
{
    return (void *)(DEVICE_AREA + physical);
}

/* All of it: on the FU540 and FU740 a fence for one address can miss the instruction TLB. */
static void flush_this_hart(void)
{
    __asm__ volatile("sfence.vma" : : : "memory");
}

/*
 * We write entries and then read `active`; a hart that enters the space does the reverse. With a
 * full fence on each side, either we see that hart, or it sees the entries.
 */
static bool is_used_elsewhere(const struct vm_space *space)
{
    atomic_thread_fence(memory_order_seq_cst);
    for_each_cpu (cpu) {
        if (cpu != arch_cpu() &&
            (space == &kernel_space ||
             atomic_load_explicit(&active[cpu_number(cpu)], memory_order_relaxed) == space))
            return true;
    }
    return false;
}

void arch_vm_flush(const struct vm_space *space)
{
    if (CONFIG_CPUS == 1) {
        flush_this_hart();
        return;
    }

    /* Masked, so that "this hart" stays the same one. */
    const irq_state_t irq = arch_irq_save();

    flush_this_hart();
    if (is_used_elsewhere(space))
        sbi_flush_every_tlb();
    arch_irq_restore(irq);
}

bool arch_vm_is_active(const struct vm_space *space)
{
    return csr_read(satp) == satp_for(virt_to_phys(space->root));
}

void arch_vm_activate(const struct vm_space *space)
{
    if (likely(arch_vm_is_active(space)))
        return;

    /* Masked, or another task could find its space active before the TLB has been flushed. */
    const irq_state_t irq = arch_irq_save();

    if (CONFIG_CPUS > 1) {
        /* is_used_elsewhere() has the other half. */
        atomic_store_explicit(&active[cpu_number(arch_cpu())], space, memory_order_relaxed);
        atomic_thread_fence(memory_order_seq_cst);
    }
    csr_write(satp, satp_for(virt_to_phys(space->root)));
    flush_this_hart();
    arch_irq_restore(irq);
}

void arch_vm_sync_code(const void *code, size_t size)
{
    (void)code;
    (void)size;
    if (CPUS_ONLINE > 1)
        sbi_sync_every_fetch();
    else
        __asm__ volatile("fence.i" : : : "memory");
}
