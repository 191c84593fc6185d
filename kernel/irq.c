/* The table of interrupt handlers. */
#include "kernel/irq.h"

#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/lock.h"
#include "kernel/mm/boot.h"
#include "kernel/smp/smp.h"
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
    if (irq != OS_IRQ_SOFTWARE)
        irq_controller_set_enabled(irq, enabled);
    else if (CONFIG_CPUS > 1)
        smp_software_set_enabled(enabled);
    else
        arch_software_interrupt_set_enabled(enabled);
}

#if CONFIG_CPUS > 1
/* Another CPU may have detached the handler since the interrupt came, or do so while it runs. */
void irq_dispatch(unsigned irq)
{
    TRACE(trace_irq_enter((int)irq));
    lock_acquire_masked(&irq_lock);

    const struct irq_slot slot = irq_slots[irq];

    if (slot.handler == unhandled) {
        set_enabled(irq, false);
    } else {
        arch_cpu()->irq_in_hand = irq + 1;
        lock_pass_on(&irq_lock);
        slot.handler(slot.arg);
        lock_acquire_masked(&irq_lock);
        arch_cpu()->irq_in_hand = 0;
    }
    lock_pass_on(&irq_lock);
}
#endif

/* Keeps the lock. A caller that is masked cannot wait: the handler might be waiting for it. */
static void await_handlers(unsigned irq, irq_state_t state)
{
#if CONFIG_CPUS > 1
    for (const struct cpu *cpu = cpus; cpu < cpus + CONFIG_CPUS; cpu++) {
        while (arch_irq_were_on(state) && cpu->irq_in_hand == irq + 1)
            lock_breathe(&irq_lock, state);
    }
#endif
    (void)irq;
    (void)state;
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
    if (change == DETACH) {
        vacate(irq);
        await_handlers(irq, state);
    }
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
    if (CONFIG_CPUS > 1)
        smp_software_raise();
    else
        arch_software_interrupt();
}

bool os_irq_in_handler(void)
{
    return cpu_in_interrupt();
}
