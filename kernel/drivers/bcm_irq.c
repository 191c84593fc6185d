/*
 * The Pi 3's two interrupt controllers. One gives each core its timers and mailboxes, and one line
 * from the other, which gathers the peripherals. Neither has priorities or needs an
 * acknowledgement.
 */
#include "kernel/cpu.h"
#include "kernel/drivers/irq_driver.h"
#include "kernel/irq.h"
#include "kernel/sched/timeout.h"
#include "kernel/smp/smp.h"
#include "lib/compiler.h"

/* The cores' controller, in words. A core's first mailbox is its software interrupt. */
#define PERIPHERAL_ROUTE (0x0c / 4)
#define TIMER_ENABLES(core) (0x40 / 4 + (core))
#define MAILBOX_ENABLES(core) (0x50 / 4 + (core))
#define SOURCES(core) (0x60 / 4 + (core))
#define MAILBOX_SET(core) (0x80 / 4 + 4 * (core))
#define MAILBOX_CLEAR(core) (0xc0 / 4 + 4 * (core))

enum { TIMERS = 4, VIRTUAL_TIMER = 1 << 3, FIRST_MAILBOX = 1 << 4, PERIPHERALS = 1 << 8 };
enum { BANK_SIZE = 32 };

/* The peripherals' controller, in words. Its first bank comes last, except among the pending. */
static const struct {
    uint8_t pending, enable, disable;
} banks[BCM_IRQ_BANKS] = {{0, 6, 9}, {1, 4, 7}, {2, 5, 8}};

static volatile uint32_t *cores, *peripherals;
static uint32_t enabled_in[BCM_IRQ_BANKS]; /* pending bits also show sources that are not ours */

static unsigned this_core(void)
{
    return (unsigned)arch_cpu()->id % 4;
}

static void init_this_core(void)
{
    const unsigned core = this_core();

    arch_cpu()->arch.irq_target = core;
    cores[MAILBOX_ENABLES(core)] = 0;
    cores[MAILBOX_CLEAR(core)] = UINT32_MAX;
    cores[TIMER_ENABLES(core)] = VIRTUAL_TIMER;
}

static INIT_CODE void init(const struct machine_irq_controller *controller)
{
    cores = arch_map_device(controller->cpu_registers.base);
    peripherals = arch_map_device(controller->registers.base);
    for (unsigned bank = 0; bank < BCM_IRQ_BANKS; bank++)
        peripherals[banks[bank].disable] = UINT32_MAX;
    cores[PERIPHERAL_ROUTE] = this_core();
    init_this_core();
}

static uint32_t with_bit(uint32_t word, unsigned bit, bool value)
{
    return (word & ~(1U << bit)) | (uint32_t)value << bit;
}

static void set_peripheral_enabled(unsigned number, bool enabled)
{
    const unsigned bank = number / BANK_SIZE, bit = number % BANK_SIZE;

    enabled_in[bank] = with_bit(enabled_in[bank], bit, enabled);
    peripherals[enabled ? banks[bank].enable : banks[bank].disable] = 1U << bit;
}

/* Of a core's own sources, only the timers can be had, and the kernel's is never masked. */
static void set_enabled(unsigned irq, bool enabled)
{
    const unsigned core = this_core();

    if (irq == OS_IRQ_SOFTWARE)
        cores[MAILBOX_ENABLES(core)] = enabled;
    else if (irq < TIMERS)
        cores[TIMER_ENABLES(core)] =
            with_bit(cores[TIMER_ENABLES(core)], irq, enabled) | VIRTUAL_TIMER;
    else if (irq >= BCM_FIRST_PERIPHERAL_IRQ)
        set_peripheral_enabled(irq - BCM_FIRST_PERIPHERAL_IRQ, enabled);
    arch_io_barrier();
}

static void raise_software(void)
{
    arch_io_barrier();
    cores[MAILBOX_SET(this_core())] = 1;
    arch_io_barrier();
}

static void signal(const struct cpu *cpu, enum cpu_signal which)
{
    cores[MAILBOX_SET(cpu->arch.irq_target) + which] = 1;
}

/* The wake-up's mailbox is open only here. A device's interrupt ends the wait too. */
static void doze(void)
{
    const unsigned core = this_core();
    const uint32_t timers = cores[TIMER_ENABLES(core)];

    cores[TIMER_ENABLES(core)] = 0;
    cores[MAILBOX_ENABLES(core)] = 1 << SIGNAL_WAKE;
    arch_wait_for_interrupt();
    cores[MAILBOX_CLEAR(core) + SIGNAL_WAKE] = UINT32_MAX;
    cores[MAILBOX_ENABLES(core)] = 1 << SIGNAL_POKE;
    cores[TIMER_ENABLES(core)] = timers;
}

static void leave(void)
{
    const unsigned core = this_core();

    cores[MAILBOX_ENABLES(core)] = 0;
    cores[TIMER_ENABLES(core)] = 0;
    for (unsigned bank = 0; cores[PERIPHERAL_ROUTE] == core && bank < BCM_IRQ_BANKS; bank++)
        peripherals[banks[bank].disable] = UINT32_MAX;
}

static void serve_peripheral(void)
{
    for (unsigned bank = 0; bank < BCM_IRQ_BANKS; bank++) {
        const uint32_t pending = peripherals[banks[bank].pending] & enabled_in[bank];

        if (pending) {
            arch_io_barrier(); /* reads of two different peripherals may overtake each other */
            irq_dispatch(BCM_FIRST_PERIPHERAL_IRQ + bank * BANK_SIZE +
                         (unsigned)__builtin_ctz(pending));
            arch_io_barrier();
            return;
        }
    }
}

static void serve(void)
{
    const unsigned core = this_core();
    const uint32_t sources = cores[SOURCES(core)];

    if (sources & VIRTUAL_TIMER) {
        timeout_interrupt();
    } else if (sources & FIRST_MAILBOX) {
        cores[MAILBOX_CLEAR(core)] = UINT32_MAX;
        arch_io_barrier();
        if (CONFIG_CPUS > 1)
            smp_interrupt();
        else
            irq_dispatch(OS_IRQ_SOFTWARE);
    } else if (sources & PERIPHERALS) {
        serve_peripheral();
    } else if (sources) {
        irq_dispatch((unsigned)__builtin_ctz(sources));
    }
}

IRQ_DRIVER = {IRQ_CONTROLLER_BCM2836, init,   set_enabled, raise_software, serve,
              init_this_core,         signal, doze,        leave};
