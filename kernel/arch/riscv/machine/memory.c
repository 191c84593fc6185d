/* Memory without an MMU: addresses are physical, and the PMP guards what little it can. */
#include "csr.h"
#include "kernel/cpu.h"
#include "kernel/sections.h"
#include "lib/compiler.h"
#include "trap.h"

#define PAGE_BYTES ((uintptr_t)1 << CONFIG_PAGE_SHIFT)

/* Only a locked entry binds machine mode, so these cannot change with the running task. */
enum { PMP_READ = 0x01, PMP_EXECUTE = 0x04, PMP_UP_TO = 0x08, PMP_NAPOT = 0x18, PMP_LOCKED = 0x80 };

/* A naturally aligned guard: its address in words, with ones in the low bits for its size. */
static uintptr_t pmp_guard(uintptr_t address)
{
    const uintptr_t size = MAIN_STACK_START - MAIN_STACK_GUARD;

    return (address | (size / 2 - 1)) >> 2;
}

void protect_this_hart(void)
{
    const uintptr_t guard = PMP_LOCKED | PMP_NAPOT;
    const uintptr_t code = PMP_LOCKED | PMP_UP_TO | PMP_READ | PMP_EXECUTE;

    csr_write(pmpaddr0, pmp_guard(cpu_irq_stack_guard()));
    csr_write(pmpaddr1, pmp_guard(MAIN_STACK_GUARD));
    csr_write(pmpaddr2, TEXT_START >> 2);
    csr_write(pmpaddr3, RODATA_END >> 2); /* not the init code above, whose pages are reused */
    csr_write(pmpcfg0, guard | guard << 8 | code << 24);
    if (CONFIG_CPUS > 1) {
        csr_write(pmpaddr4,
                  pmp_guard((uintptr_t)fault_stacks[cpu_number(arch_cpu())] - GUARD_SIZE));
        csr_write(pmpcfg1, guard);
    }
}

uint64_t arch_ram_limit(void)
{
    /* Leave out the last page, so that the end of every range is still an address. */
    return UINTPTR_MAX - PAGE_BYTES + 1;
}

INIT_CODE void arch_map_ram(const struct machine *machine)
{
    (void)machine;
    protect_this_hart();
}

void *arch_map_device(uint64_t physical)
{
    return (void *)(uintptr_t)physical;
}
