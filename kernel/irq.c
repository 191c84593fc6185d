/* The table of interrupt handlers. */
#include "kernel/irq.h"

#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/lock.h"
#include "kernel/mm/boot.h"
#include "lib/compiler.h"

static struct lock irq_lock = LOCK("irq", LOCK_IRQ);
static unsigned slot_count;

struct irq_slot *irq_slots;

static void unhandled(void *irq)
{
    panic("interrupt %u has no handler", (unsigned)(uintptr_t)irq);
}

static void vacate(unsigned irq)
{
    irq_slots[irq] = (struct irq_slot){unhandled, (void *)(uintptr_t)irq};
}

INIT_CODE void irq_init(const struct machine *machine)
{
    if (machine->irq_controller.kind == IRQ_CONTROLLER_UNKNOWN)
        panic("the devicetree has no interrupt controller that we have a driver for");
    slot_count = machine->irq_controller.sources + 1;
    irq_slots = boot_alloc(slot_count * sizeof *irq_slots, _Alignof(struct irq_slot));
    for (unsigned irq = 0; irq < slot_count; irq++)
        vacate(irq);
    irq_controller_init(&machine->irq_controller);
}

static void set_enabled(unsigned irq, bool enabled)
{
    if (irq == OS_IRQ_SOFTWARE)
        arch_software_interrupt_set_enabled(enabled);
    else
        irq_controller_set_enabled(irq, enabled);
}

int os_irq_attach(unsigned irq, os_irq_handler_t *handler, void *arg)
{
    if (irq >= slot_count || !handler)
        return OS_EINVAL;

    const irq_state_t state = lock_acquire(&irq_lock);
    const bool vacant = irq_slots[irq].handler == unhandled;

    if (vacant)
        irq_slots[irq] = (struct irq_slot){handler, arg};
    lock_release(&irq_lock, state);
    return vacant ? OS_OK : OS_EBUSY;
}

enum change { ENABLE, MASK, DETACH };

static int change_attached(unsigned irq, enum change change)
{
    if (irq >= slot_count)
        return OS_EINVAL;

    const irq_state_t state = lock_acquire(&irq_lock);
    const bool attached = irq_slots[irq].handler != unhandled;

    if (attached)
        set_enabled(irq, change == ENABLE);
    if (change == DETACH)
        vacate(irq);
    lock_release(&irq_lock, state);
    return attached ? OS_OK : OS_ENOENT;
}

int os_irq_enable(unsigned irq)
{
    return change_attached(irq, ENABLE);
}

int os_irq_mask(unsigned irq)
{
    return change_attached(irq, MASK);
}

int os_irq_detach(unsigned irq)
{
    return change_attached(irq, DETACH);
}

void os_irq_raise(void)
{
    arch_software_interrupt();
}

bool os_irq_in_handler(void)
{
    return cpu_in_interrupt();
}
