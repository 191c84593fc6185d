/* Starting other cores, by PSCI or by the spin table, and waiting for them. */
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/mm/vm/table.h"
#include "kernel/smp/smp.h"
#include "psci.h"

_Static_assert(offsetof(struct invitation, cpu) == INVITATION_CPU, "layout.h");

void further_core(void);

/*
 * The core waits in wfe, with its MMU off, for an address to appear. On a Pi that word lies below
 * the image, where we see memory as a device, so no cache holds it. Elsewhere it may be in our RAM.
 */
static const char *release(uint64_t word, uint64_t entry)
{
    volatile uint64_t *slot = os_vm_map_device(word, sizeof *slot);
    uint64_t physical;

    if (!slot)
        slot = phys_to_virt(word);
    if (word % sizeof *slot != 0 ||
        vm_translate(&kernel_space, (uintptr_t)slot, OS_VM_WRITE, &physical) != OS_OK ||
        physical != word)
        return "its cpu-release-addr cannot be written";
    *slot = entry;
    clean_to_memory(slot);
    __asm__ volatile("sev");
    return NULL;
}

const char *arch_cpu_start(const struct machine_cpu *core)
{
    const uint64_t entry = virt_to_phys((const void *)(uintptr_t)further_core);

    dsb(sy); /* the invitation is there before the core can look */
    if (core->start == CPU_START_SPIN_TABLE)
        return release(core->release_address, entry);
    if (core->start != CPU_START_PSCI)
        return "the devicetree gives no enable-method that we know";
    return psci_call(PSCI_CPU_ON, core->id, entry) ? "the firmware refuses to start it" : NULL;
}

void arch_spin_pause(void)
{
    __asm__ volatile("yield" : : : "memory");
}
