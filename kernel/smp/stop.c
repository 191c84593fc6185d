/*
 * Stops every CPU but one, for a panic or an exit. No interrupt is unmaskable, so a CPU stops when
 * it takes the poke, waits for a lock, or tries to print. One that does none of these is left
 * behind after a while: it can no longer disturb the report.
 */
#include <os/time.h>

#include "kernel/smp/smp.h"

#define PATIENCE OS_MS(100)

static struct cpu *_Atomic stopper;
static atomic_uint stopped;

static OS_NORETURN void halt(void)
{
    /* Release: the report sees all that this CPU has written. */
    atomic_fetch_add_explicit(&stopped, 1, memory_order_release);
    arch_cpu_halt();
}

bool smp_heed_stop(void)
{
    /* Relaxed: nothing is read on the strength of it. */
    const struct cpu *cpu = atomic_load_explicit(&stopper, memory_order_relaxed);

    if (!cpu)
        return false;
    (void)arch_irq_save();
    if (cpu != arch_cpu())
        halt();
    return true;
}

void smp_claim_stop(void)
{
    struct cpu *first = NULL;

    /* Relaxed: only who was first matters, and a poke brings its own barrier. */
    if (!atomic_compare_exchange_strong_explicit(&stopper, &first, arch_cpu(), memory_order_relaxed,
                                                 memory_order_relaxed) &&
        first != arch_cpu())
        halt();
}

void smp_stop_others(void)
{
    static bool done;

    smp_claim_stop();
    if (done || cpus_online == 1)
        return;
    done = true;
    for_each_cpu (cpu) {
        if (cpu != arch_cpu()) {
            arch_cpu_poke(cpu);
            arch_cpu_wake(cpu);
        }
    }

    const os_time_t deadline = os_time_now() + PATIENCE;

    /* Acquire, to match halt(). */
    while (atomic_load_explicit(&stopped, memory_order_acquire) < cpus_online - 1 &&
           os_time_now() < deadline)
        arch_spin_pause();
}
