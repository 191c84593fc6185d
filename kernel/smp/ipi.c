/*
 * What a poke means. RISC-V has one software interrupt for each core, so it cannot be masked for
 * the application's sake: OS_IRQ_SOFTWARE's mask and pending bits are kept here instead.
 *
 * A raiser writes `raised` and reads `enabled`, and an enabler does the reverse. All accesses are
 * sequentially consistent, so at least one of the two sees the other, and no request is lost.
 */
#include "kernel/irq.h"
#include "kernel/smp/smp.h"

static atomic_uint enabled, raised[CONFIG_CPUS];

/* A poke from the scheduler needs nothing here: every interrupt ends in it. */
void smp_interrupt(void)
{
    (void)smp_heed_stop();
    if (atomic_load(&enabled) && atomic_exchange(&raised[cpu_number(arch_cpu())], false))
        irq_dispatch(OS_IRQ_SOFTWARE);
}

void smp_software_raise(void)
{
    const irq_state_t irq = arch_irq_save();

    atomic_store(&raised[cpu_number(arch_cpu())], true);
    atomic_thread_fence(memory_order_seq_cst); /* for QEMU, as in lock_pass_on() */
    if (atomic_load(&enabled))
        arch_cpu_poke(arch_cpu());
    arch_irq_restore(irq);
}

void smp_software_set_enabled(bool enable)
{
    atomic_store(&enabled, enable);
    atomic_thread_fence(memory_order_seq_cst); /* likewise */
    for (unsigned number = 0; enable && number < CONFIG_CPUS; number++) {
        if (atomic_load(&raised[number]))
            arch_cpu_poke(&cpus[number]);
    }
}
