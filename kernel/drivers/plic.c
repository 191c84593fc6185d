/* The RISC-V platform-level interrupt controller. */
#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/irq.h"
#include "lib/compiler.h"

/* In words. A context is one privilege mode of one hart. */
#define PRIORITY(irq) (irq)
#define ENABLE(context, irq) ((0x2000 + 0x80 * (context)) / 4 + (irq) / 32)
#define THRESHOLD(context) ((0x200000 + 0x1000 * (context)) / 4)
#define CLAIM(context) (THRESHOLD(context) + 1)

static volatile uint32_t *plic;
static int context;

/*
 * The PLIC ignores the completion of a disabled source, which then stays stuck, and a handler may
 * well mask its own interrupt. So every source stays enabled, and priority 0 is what masks one.
 */
INIT_CODE void irq_controller_init(const struct machine_irq_controller *controller)
{
    plic = arch_map_device(controller->registers.base);
    context = PLIC_CONTEXT(arch_cpu()->description);
    if (context < 0)
        panic("the PLIC has no context for hart %lu", (unsigned long)arch_cpu()->id);
    for (unsigned irq = 1; irq <= controller->sources; irq++)
        plic[PRIORITY(irq)] = 0;
    for (unsigned irq = 0; irq <= controller->sources; irq += 32)
        plic[ENABLE(context, irq)] = UINT32_MAX;
    plic[THRESHOLD(context)] = 0;
}

void irq_controller_set_enabled(unsigned irq, bool enabled)
{
    plic[PRIORITY(irq)] = enabled;
    (void)plic[PRIORITY(irq)]; /* it has taken effect when this comes back */
}

void irq_controller_serve(void)
{
    const uint32_t irq = plic[CLAIM(context)];

    if (irq == 0)
        return;
    arch_io_barrier();
    irq_dispatch(irq);
    arch_io_barrier(); /* the device must have dropped its request before the PLIC looks again */
    plic[CLAIM(context)] = irq;
}
