/* Finds the interrupt controller, and the number by which it knows a device. */
#include "kernel/machine/discover.h"

/* A hart's own numbers for the PLIC's two lines into it. */
enum { SUPERVISOR_EXTERNAL = 9, MACHINE_EXTERNAL = 11 };

enum { PLIC_MAX_SOURCES = 1023 };
enum { GIC_SPI = 0, GIC_PPI = 1, GIC_FIRST_PPI = 16, GIC_FIRST_SPI = 32, GIC_LAST_ID = 1019 };
enum { BCM_BANK_SIZE = 32 };

/* The specifier is a type, a number among those of that type, and flags. */
static uint64_t decode_gic(struct dt_value specifier)
{
    uint64_t type, number;

    if (!dt_take(&specifier, 1, &type) || !dt_take(&specifier, 1, &number))
        return 0;
    if (type == GIC_PPI && number < GIC_FIRST_SPI - GIC_FIRST_PPI)
        return GIC_FIRST_PPI + number;
    return type == GIC_SPI ? GIC_FIRST_SPI + number : 0;
}

static uint64_t decode_bcm_peripheral(struct dt_value specifier)
{
    uint64_t bank, bit;

    if (!dt_take(&specifier, 1, &bank) || !dt_take(&specifier, 1, &bit) || bit >= BCM_BANK_SIZE)
        return 0;
    return BCM_FIRST_PERIPHERAL_IRQ + bank * BCM_BANK_SIZE + bit;
}

static uint64_t decode(const struct discovery *discovery, const struct interrupt *interrupt)
{
    const int kind = discovery->machine->irq_controller.kind;
    const uint32_t first_cell = dt_cell(interrupt->specifier, 0);

    if (node_is_same(&interrupt->parent, &discovery->cpu_irq_controller))
        return first_cell < BCM_FIRST_PERIPHERAL_IRQ ? first_cell : 0;
    if (!node_is_same(&interrupt->parent, &discovery->irq_controller))
        return 0;
    if (kind == IRQ_CONTROLLER_GIC)
        return decode_gic(interrupt->specifier);
    if (kind == IRQ_CONTROLLER_BCM2836)
        return decode_bcm_peripheral(interrupt->specifier);
    return first_cell;
}

unsigned node_irq(struct discovery *discovery, const struct dt_node *node, unsigned index)
{
    struct interrupt interrupt;

    if (!node_routed_interrupt(discovery, node, index, &interrupt))
        return 0;

    const uint64_t irq = decode(discovery, &interrupt);
    return irq <= discovery->machine->irq_controller.sources ? (unsigned)irq : 0;
}

/* A hart's controller takes one cell, so the list is of pairs. Blanked pairs keep their place. */
int node_cpu_irq_position(const struct dt_node *node, const struct machine_cpu *cpu, unsigned irq)
{
    struct dt_value pairs = dt_property(node, "interrupts-extended");
    uint64_t phandle, number;

    for (int at = 0; dt_take(&pairs, 1, &phandle) && dt_take(&pairs, 1, &number); at++) {
        if (phandle != 0 && phandle == cpu->irq_phandle && number == irq)
            return at;
    }
    return -1;
}

static bool serves_console(struct discovery *discovery, const struct dt_node *node)
{
    struct interrupt interrupt;

    return discovery->console.tree &&
           node_routed_interrupt(discovery, &discovery->console, 0, &interrupt) &&
           node_is_same(&interrupt.parent, node);
}

/* Of several controllers we drive one: the console's, or else the first. */
static bool choose_controller(struct discovery *discovery, const struct dt_node *node,
                              const struct machine_irq_controller *controller)
{
    if (discovery->irq_controller.tree && !serves_console(discovery, node))
        return false;
    discovery->machine->irq_controller = *controller;
    discovery->irq_controller = discovery->last_looked_up = *node;
    discovery->cpu_irq_controller.tree = NULL;
    return true;
}

static void add_plic(struct discovery *discovery, const struct dt_node *node)
{
    struct machine *machine = discovery->machine;
    struct machine_irq_controller plic = {
        .kind = IRQ_CONTROLLER_PLIC,
        .sources = dt_cell(dt_property(node, "riscv,ndev"), 0),
    };

    if (!node_registers(node, 0, &plic.registers) || plic.sources == 0 ||
        plic.sources > PLIC_MAX_SOURCES) {
        discovery_fail(discovery, "the PLIC has no usable reg or riscv,ndev");
        return;
    }
    if (!choose_controller(discovery, node, &plic))
        return;
    for (unsigned i = 0; i < machine->cpu_count; i++) {
        struct machine_cpu *cpu = &machine->cpus[i];

        cpu->plic_context_m = node_cpu_irq_position(node, cpu, MACHINE_EXTERNAL);
        cpu->plic_context_s = node_cpu_irq_position(node, cpu, SUPERVISOR_EXTERNAL);
    }
}

static void add_gic(struct discovery *discovery, const struct dt_node *node)
{
    struct machine_irq_controller gic = {.kind = IRQ_CONTROLLER_GIC, .sources = GIC_LAST_ID};

    if (node_registers(node, 0, &gic.registers) && node_registers(node, 1, &gic.cpu_registers))
        choose_controller(discovery, node, &gic);
    else
        discovery_fail(discovery, "the GIC's reg lacks the distributor or the CPU interface");
}

/* The peripherals' controller leads to the cores' one, whose node a Pi 4 has but does not use. */
static void add_bcm2836(struct discovery *discovery, const struct dt_node *node)
{
    struct machine_irq_controller pair = {
        .kind = IRQ_CONTROLLER_BCM2836,
        .sources = BCM_FIRST_PERIPHERAL_IRQ + BCM_IRQ_BANKS * BCM_BANK_SIZE - 1,
    };
    struct interrupt output;

    if (!node_registers(node, 0, &pair.registers) || !node_interrupt(discovery, node, 0, &output) ||
        !dt_contains(dt_property(&output.parent, "compatible"), "brcm,bcm2836-l1-intc") ||
        !node_registers(&output.parent, 0, &pair.cpu_registers))
        discovery_fail(discovery, "one of Broadcom's two interrupt controllers is missing");
    else if (choose_controller(discovery, node, &pair))
        discovery->cpu_irq_controller = output.parent;
}

const struct device_kind irq_controller_kinds[] = {
    {"arm,gic-400", add_gic},
    {"arm,cortex-a15-gic", add_gic},
    {"arm,cortex-a7-gic", add_gic},
    {"brcm,bcm2836-armctrl-ic", add_bcm2836},
    {"sifive,plic-1.0.0", add_plic},
    {"riscv,plic0", add_plic},
    {0},
};
