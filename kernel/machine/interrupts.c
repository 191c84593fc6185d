/* Finds the interrupt controller, and the number by which it knows a device. */
#include "kernel/machine/discover.h"

/* A hart's own numbers for the PLIC's two lines into it. */
enum { SUPERVISOR_EXTERNAL = 9, MACHINE_EXTERNAL = 11 };

enum { PLIC_MAX_SOURCES = 1023 };

/* Gives the controller's phandle, and leaves its description of the interrupt in `specifier`. */
static uint32_t first_interrupt(const struct dt_node *node, struct dt_value *specifier)
{
    uint64_t parent;

    *specifier = dt_property(node, "interrupts-extended");
    if (dt_take(specifier, 1, &parent))
        return (uint32_t)parent;
    *specifier = dt_property(node, "interrupts");
    return specifier->data ? dt_cell(dt_inherited(node, "interrupt-parent"), 0) : 0;
}

uint32_t node_irq_parent(const struct dt_node *node)
{
    struct dt_value specifier;

    return first_interrupt(node, &specifier);
}

unsigned node_irq(const struct discovery *discovery, const struct dt_node *node)
{
    struct dt_value specifier;
    uint32_t parent = first_interrupt(node, &specifier);

    if (parent == 0 || parent != discovery->irq_controller)
        return 0;
    return discovery->decode_irq(discovery->machine, specifier);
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

/* Of several controllers we drive one: the console's, or else the first. */
static bool choose_controller(struct discovery *discovery, const struct dt_node *node)
{
    uint32_t phandle = node_phandle(node);
    bool is_first = discovery->machine->irq_controller.kind == IRQ_CONTROLLER_UNKNOWN;

    if (!is_first && (phandle == 0 || phandle != discovery->console_irq_parent))
        return false;
    discovery->irq_controller = phandle;
    return true;
}

static unsigned decode_plic_irq(const struct machine *machine, struct dt_value specifier)
{
    uint32_t source = dt_cell(specifier, 0);

    return source <= machine->irq_controller.sources ? source : 0;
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
    if (!choose_controller(discovery, node))
        return;
    machine->irq_controller = plic;
    discovery->decode_irq = decode_plic_irq;
    for (unsigned i = 0; i < machine->cpu_count; i++) {
        struct machine_cpu *cpu = &machine->cpus[i];

        cpu->plic_context_m = node_cpu_irq_position(node, cpu, MACHINE_EXTERNAL);
        cpu->plic_context_s = node_cpu_irq_position(node, cpu, SUPERVISOR_EXTERNAL);
    }
}

const struct device_kind irq_controller_kinds[] = {
    {"sifive,plic-1.0.0", add_plic},
    {"riscv,plic0", add_plic},
    {0},
};
