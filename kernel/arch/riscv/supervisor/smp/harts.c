/* Reaching other harts through the firmware. Old firmware has only the legacy calls. */
#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/mm/boot.h"
#include "kernel/sections.h"
#include "sbi.h"
#include "trap.h"

enum { HART_START = 0, SEND_IPI = 0, REMOTE_FENCE_I = 0, REMOTE_SFENCE = 1 };
enum { ALREADY_STARTED = -6, LEGACY_HARTS = 64 };

/* Written only while there is one hart. */
static bool has_ipi, has_fence;

/* The fences read the third and fourth arguments as a range, and this one means everything. */
static long call(long extension, long function, uintptr_t first, uintptr_t second)
{
    register uintptr_t a0 __asm__("a0") = first;
    register uintptr_t a1 __asm__("a1") = second;
    register uintptr_t a2 __asm__("a2") = 0;
    register uintptr_t a3 __asm__("a3") = 0;
    register long a6 __asm__("a6") = function;
    register long a7 __asm__("a7") = extension;

    /* The fence: the other hart must see what we wrote, whatever the firmware does to reach it. */
    __asm__ volatile("fence iorw, iorw\n\tecall"
                     : "+r"(a0), "+r"(a1)
                     : "r"(a2), "r"(a3), "r"(a6), "r"(a7)
                     : "memory");
    return (long)a0;
}

static void interrupt(uintptr_t hart)
{
    if (has_ipi) {
        call(SBI_IPI, SEND_IPI, 1, hart);
    } else {
        const uintptr_t mask = (uintptr_t)1 << hart;

        call(SBI_LEGACY_IPI, 0, (uintptr_t)&mask, 0);
    }
}

/* Firmware that cannot start harts has let them all in at once, and they wait in start.s. */
const char *arch_cpu_start(const struct machine_cpu *core)
{
    if (cpus_online == 1) {
        has_ipi = sbi_has(SBI_IPI);
        has_fence = sbi_has(SBI_FENCE);
    }
    if (!has_ipi && core->id >= LEGACY_HARTS)
        return "the firmware cannot interrupt it";

    const long error = sbi_has(SBI_HARTS)
                           ? call(SBI_HARTS, HART_START, core->id, virt_to_phys((void *)TEXT_START))
                           : ALREADY_STARTED;

    if (error == ALREADY_STARTED)
        interrupt(core->id);
    return error && error != ALREADY_STARTED ? "the firmware refuses to start it" : NULL;
}

void hart_interrupt(const struct cpu *cpu)
{
    interrupt(cpu->id);
}

/* The firmware does it in machine mode, so it also reaches a hart that has interrupts masked. */
static void fence_every_hart(long function, long legacy_extension)
{
    const long error =
        has_fence ? call(SBI_FENCE, function, 0, UINTPTR_MAX) : call(legacy_extension, 0, 0, 0);

    if (error)
        panic("the firmware cannot fence the other harts: error %ld", error);
}

void sbi_flush_every_tlb(void)
{
    fence_every_hart(REMOTE_SFENCE, SBI_LEGACY_SFENCE);
}

void sbi_sync_every_fetch(void)
{
    fence_every_hart(REMOTE_FENCE_I, SBI_LEGACY_FENCE_I);
}
