/* Picks the interrupt controller's driver by the devicetree, and passes the kernel's calls on. */
#include "kernel/cpu.h"
#include "kernel/drivers/irq_driver.h"
#include "kernel/fault.h"
#include "kernel/irq.h"
#include "kernel/mm/vm/vm.h"

extern const struct irq_driver _irq_drivers_start[], _irq_drivers_end[];

static const struct irq_driver *chosen;

INIT_CODE void irq_controller_init(const struct machine_irq_controller *controller)
{
    for (const struct irq_driver *each = _irq_drivers_start; each < _irq_drivers_end; each++) {
        if (each->kind == (int)controller->kind)
            chosen = each;
    }
    if (!chosen)
        panic("this image has no driver for the devicetree's interrupt controller");
    chosen->init(controller);
    arch_cpu()->arch.serve_interrupt = chosen->serve;
}

void irq_controller_set_enabled(unsigned irq, bool enabled)
{
    chosen->set_enabled(irq, enabled);
}

void arch_software_interrupt_set_enabled(bool enabled)
{
    chosen->set_enabled(OS_IRQ_SOFTWARE, enabled);
    isb();
}

void arch_software_interrupt(void)
{
    chosen->raise();
    arch_io_barrier();
    isb();
}

#if CONFIG_CPUS > 1
void arch_cpu_init(void)
{
    if (arch_cpu() != cpus) {
        arch_vm_activate(&kernel_space);
        arch_vm_flush(&kernel_space); /* the identity mapping was global */
        chosen->join();
        arch_cpu()->arch.serve_interrupt = chosen->serve;
    }
    arch_software_interrupt_set_enabled(true);
}

void arch_cpu_poke(struct cpu *cpu)
{
    arch_io_barrier(); /* a device's register could otherwise overtake memory */
    chosen->signal(cpu, SIGNAL_POKE);
    arch_io_barrier();
}

void arch_cpu_wake(struct cpu *cpu)
{
    arch_io_barrier();
    chosen->signal(cpu, SIGNAL_WAKE);
}

void arch_cpu_doze(void)
{
    chosen->doze();
    arch_io_barrier(); /* clear, then look: a wake-up in between must not be lost */
}

/* A pending interrupt would end every wfi at once. */
void arch_cpu_halt(void)
{
    arch_timer_stop();
    if (chosen)
        chosen->leave();
    for (;;)
        arch_wait_for_interrupt();
}
#endif
