/* Picks the interrupt controller's driver by the devicetree, and passes the kernel's calls on. */
#include "kernel/cpu.h"
#include "kernel/drivers/irq_driver.h"
#include "kernel/fault.h"
#include "kernel/irq.h"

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
