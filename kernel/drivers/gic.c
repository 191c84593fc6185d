/*
 * ARM's Generic Interrupt Controller, version 2, such as the Pi 4's GIC-400. Firmware has put every
 * interrupt in the group that is ours, and bit 0 of each control register enables that group.
 */
#include "kernel/drivers/irq_driver.h"
#include "kernel/fault.h"
#include "kernel/irq.h"
#include "kernel/sched/timeout.h"
#include "kernel/smp/smp.h"
#include "kernel/system.h"

/* The distributor's registers, in words. An array has one, two or eight bits for each ID. */
enum {
    CONTROL = 0,
    TYPE = 1,
    SET_ENABLE = 0x100 / 4,
    CLEAR_ENABLE = 0x180 / 4,
    CLEAR_PENDING = 0x280 / 4,
    CLEAR_ACTIVE = 0x380 / 4,
    PRIORITY = 0x400 / 4,
    TARGETS = 0x800 / 4,
    TRIGGER = 0xc00 / 4,
    SEND_SGI = 0xf00 / 4,
    CLEAR_SGI = 0xf10 / 4,
};

/* The CPU interface's, after its CONTROL. */
enum { PRIORITY_MASK = 1, BINARY_POINT = 2, ACKNOWLEDGE = 3, END = 4 };

/* IDs: 16 that software generates (SGI), 16 private to each CPU, and then the shared ones. */
enum { FIRST_PRIVATE = 16, FIRST_SHARED = 32, FIRST_SPECIAL = 1020, ID_MASK = 0x3ff };
enum { SGI_TARGETS_SHIFT = 16, SGI_TO_SELF = 2 << 24 };

/* A lower number is more urgent, and only what is below the mask gets through. */
enum { PRIORITY_WAKE = 0x40, PRIORITY_NORMAL = 0x80, PRIORITY_NEVER = 0xf0 };
#define FOUR_TIMES(byte) (0x01010101U * (byte))

static volatile uint32_t *distributor, *cpu_interface;
static unsigned timer_id;

/* An SGI cannot be disabled on a GIC-400, so its priority is what masks it. */
static void set_enabled(unsigned irq, bool enabled)
{
    if (CONFIG_CPUS > 1 && irq == SIGNAL_WAKE)
        return;
    if (irq < FIRST_PRIVATE)
        ((volatile uint8_t *)&distributor[PRIORITY])[irq] =
            enabled ? PRIORITY_NORMAL : PRIORITY_NEVER;
    else if (enabled || irq != timer_id)
        distributor[(enabled ? SET_ENABLE : CLEAR_ENABLE) + irq / 32] = 1U << irq % 32;
    arch_io_barrier();
}

static void reset_ids(unsigned first, unsigned end)
{
    for (unsigned id = first; id < end; id += 32) {
        distributor[CLEAR_ENABLE + id / 32] = UINT32_MAX;
        distributor[CLEAR_PENDING + id / 32] = UINT32_MAX;
        distributor[CLEAR_ACTIVE + id / 32] = UINT32_MAX;
    }
    for (unsigned id = first; id < end; id += 4)
        distributor[PRIORITY + id / 4] =
            FOUR_TIMES(id < FIRST_PRIVATE ? PRIORITY_NEVER : PRIORITY_NORMAL);
}

/* Devices interrupt the boot CPU, for as long as they hold their line. */
static INIT_CODE void init_shared(void)
{
    const unsigned end = MIN(32 * (distributor[TYPE] % 32 + 1), FIRST_SPECIAL);
    const uint32_t this_cpu = distributor[TARGETS]; /* reads as our own bit, four times */

    distributor[CONTROL] = 0;
    reset_ids(FIRST_SHARED, end);
    for (unsigned id = FIRST_SHARED; id < end; id += 4)
        distributor[TARGETS + id / 4] = this_cpu;
    for (unsigned id = FIRST_SHARED; id < end; id += 16)
        distributor[TRIGGER + id / 16] = 0;
    distributor[CONTROL] = 1;
}

/* Each CPU has its own copy of these registers, at the same addresses. */
static void init_this_cpu(void)
{
    arch_cpu()->arch.irq_target = distributor[TARGETS] & 0xff;
    reset_ids(0, FIRST_SHARED);
    set_enabled(timer_id, true);
    if (CONFIG_CPUS > 1) {
        /* A wake-up must get through while another interrupt is being served. */
        ((volatile uint8_t *)&distributor[PRIORITY])[SIGNAL_WAKE] = PRIORITY_WAKE;
        cpu_interface[BINARY_POINT] = 0;
    }
    cpu_interface[PRIORITY_MASK] = PRIORITY_NEVER;
    cpu_interface[CONTROL] = 1;
}

static INIT_CODE void init(const struct machine_irq_controller *controller)
{
    distributor = arch_map_device(controller->registers.base);
    cpu_interface = arch_map_device(controller->cpu_registers.base);
    timer_id = this_machine.arm_timer.virtual_irq;
    if (!timer_id)
        panic("the devicetree gives no interrupt for the virtual timer");
    init_shared();
    init_this_cpu();
}

static void raise(void)
{
    distributor[SEND_SGI] = SGI_TO_SELF | OS_IRQ_SOFTWARE;
}

static void signal(const struct cpu *cpu, enum cpu_signal which)
{
    distributor[SEND_SGI] = cpu->arch.irq_target << SGI_TARGETS_SHIFT | which;
}

static void doze(void)
{
    cpu_interface[PRIORITY_MASK] = PRIORITY_NORMAL;
    arch_wait_for_interrupt();
    distributor[CLEAR_SGI] = 0xffU << 8 * SIGNAL_WAKE; /* a bit for each sender */
    cpu_interface[PRIORITY_MASK] = PRIORITY_NEVER;
}

/* Turning the interface off could let the line bypass it. */
static void leave(void)
{
    cpu_interface[PRIORITY_MASK] = 0;
}

static void serve(void)
{
    const uint32_t ticket = cpu_interface[ACKNOWLEDGE]; /* for an SGI it also names the sender */
    const unsigned id = ticket & ID_MASK;

    if (id >= FIRST_SPECIAL)
        return;
    arch_io_barrier();
    if (id == timer_id)
        timeout_interrupt();
    else if (CONFIG_CPUS > 1 && id == SIGNAL_POKE)
        smp_interrupt();
    else if (CONFIG_CPUS == 1 || id != SIGNAL_WAKE)
        irq_dispatch(id);
    arch_io_barrier(); /* the device must have dropped its request before the GIC looks again */
    cpu_interface[END] = ticket;
}

IRQ_DRIVER = {IRQ_CONTROLLER_GIC, init,   set_enabled, raise, serve,
              init_this_cpu,      signal, doze,        leave};
