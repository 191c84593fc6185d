/*
 * Brings up the other cores, one at a time. Each gets an invitation by its hardware number, which
 * either it accepts or we withdraw. So one that comes too late finds none, and parks.
 */
#include <os/console.h>

#include "kernel/sched/task.h"
#include "kernel/smp/smp.h"
#include "kernel/system.h"

#define NOBODY UINTPTR_MAX
#define PATIENCE OS_MS(2000)
#define LOOK_AGAIN OS_US(200)

/* Not in .bss: cores that entered together with the first read it while that is being cleared. */
struct invitation smp_invitation = {.id = NOBODY};

void smp_arrive(void)
{
    arch_timer_init(&this_machine);
    arch_cpu_init();
    tasks_join();
}

static void invite(struct cpu *cpu, const struct machine_cpu *core)
{
    cpu->id = (uintptr_t)core->id;
    cpu->description = core;
    cpu->irq_stack_top = irq_stacks[cpu_number(cpu)] + CONFIG_IRQ_STACK;
    cpu->fault_stack_top = fault_stacks[cpu_number(cpu)] + ARCH_FAULT_STACK;
    smp_invitation.cpu = cpu;

    /* Release: the core accepts with an acquire, and then sees all of the above. */
    atomic_store_explicit(&smp_invitation.id, cpu->id, memory_order_release);
}

/* False if the core has accepted. Relaxed: only who was first matters. */
static bool withdraw(void)
{
    return atomic_exchange_explicit(&smp_invitation.id, NOBODY, memory_order_relaxed) != NOBODY;
}

static bool joins_by(unsigned number, os_time_t deadline)
{
    while (os_cpu_count() == number) {
        if (os_time_now() >= deadline)
            return false;
        os_sleep(LOOK_AGAIN);
    }
    return true;
}

/* Gives NULL, or why the core does not run. The next one then gets its number. */
static const char *start(const struct machine_cpu *core)
{
    const unsigned number = os_cpu_count();

    invite(&cpus[number], core);

    const char *refusal = arch_cpu_start(core);

    if (!refusal && joins_by(number, os_time_now() + PATIENCE))
        return NULL;
    if (withdraw())
        return refusal ? refusal : "it did not answer";
    joins_by(number, OS_FOREVER); /* it is in our own code, where any fault is reported */
    return NULL;
}

void smp_start(void)
{
    const irq_state_t irq = arch_irq_save();

    arch_cpu_init();
    arch_irq_restore(irq);
    for (unsigned i = 0; i < this_machine.cpu_count && os_cpu_count() < CONFIG_CPUS; i++) {
        const struct machine_cpu *core = &this_machine.cpus[i];
        const char *failure = core == cpus[0].description ? NULL : start(core);

        if (failure)
            os_printf("CPUS    core %lu is left out: %s\n", (unsigned long)core->id, failure);
    }
    if (this_machine.cpu_count < CONFIG_CPUS)
        os_printf("CPUS    %u running: built for %d, but the machine has only %u\n", os_cpu_count(),
                  CONFIG_CPUS, this_machine.cpu_count);
    else
        os_printf("CPUS    %u running\n", os_cpu_count());
}
