/*
 * Turns a devicetree into a `struct machine`, in a fixed number of passes over the tree. To teach
 * it a new device, add a row to a table: here, in console.c or in interrupts.c.
 */
#include "kernel/machine/discover.h"

#include "lib/string.h"

enum { MACHINE_TIMER = 7 }; /* a hart's own number for the CLINT's timer line */

static bool times_boot_cpu(const struct discovery *discovery, const struct dt_node *clint)
{
    const struct machine_cpu *cpu = discovery->machine->cpus;

    while (cpu->id != discovery->boot_cpu)
        cpu++;
    return node_cpu_irq_position(clint, cpu, MACHINE_TIMER) >= 0;
}

/* Each socket of a machine has its own. */
static void add_clint(struct discovery *discovery, const struct dt_node *node)
{
    struct range registers;

    if (!node_registers(node, 0, &registers)) {
        discovery_fail(discovery, "the CLINT has no reg that the CPU can reach");
    } else if (!discovery->machine->clint || times_boot_cpu(discovery, node)) {
        discovery->machine->clint = registers.base;
        discovery->timer = *node;
    }
}

static void add_test_device(struct discovery *discovery, const struct dt_node *node)
{
    struct range registers;

    if (node_registers(node, 0, &registers))
        discovery->machine->test_device = registers.base;
}

static void add_virtio(struct discovery *discovery, const struct dt_node *node)
{
    struct machine *machine = discovery->machine;
    struct range registers;

    if (machine->virtio_count < MACHINE_MAX_VIRTIO && node_registers(node, 0, &registers))
        machine->virtio[machine->virtio_count++] =
            (struct machine_virtio){registers.base, node_irq(discovery, node, 0)};
}

/* The first interrupt is the secure world's, and the fourth the hypervisor's. */
static void add_arm_timer(struct discovery *discovery, const struct dt_node *node)
{
    struct machine *machine = discovery->machine;

    discovery->timer = *node;
    machine->arm_timer.physical_irq = node_irq(discovery, node, 1);
    machine->arm_timer.virtual_irq = node_irq(discovery, node, 2);
    machine->timer_hz = dt_cell(dt_property(node, "clock-frequency"), machine->timer_hz);
}

static void add_psci(struct discovery *discovery, const struct dt_node *node)
{
    struct dt_value method = dt_property(node, "method");

    if (dt_contains(method, "hvc"))
        discovery->machine->psci = PSCI_HVC;
    else if (dt_contains(method, "smc"))
        discovery->machine->psci = PSCI_SMC;
}

static void add_watchdog(struct discovery *discovery, const struct dt_node *node)
{
    struct range registers;

    if (node_registers(node, 0, &registers))
        discovery->machine->watchdog = registers.base;
}

/* A node that fits several rows gets the first. */
const struct device_kind device_kinds[] = {
    {"arm,armv8-timer", add_arm_timer},
    {"arm,armv7-timer", add_arm_timer},
    {"arm,psci-1.0", add_psci},
    {"arm,psci-0.2", add_psci},
    {"brcm,bcm2711-gpio", add_bcm2711_gpio},
    {"brcm,bcm2835-gpio", add_bcm2835_gpio},
    {"brcm,bcm2835-pm-wdt", add_watchdog},
    {"sifive,clint0", add_clint},
    {"riscv,clint0", add_clint},
    {"sifive,test0", add_test_device},
    {"virtio,mmio", add_virtio},
    {0},
};

/* A disabled bus hides all that is on it. */
static void add_devices(struct discovery *discovery, const struct device_kind *table)
{
    struct dt_node node;
    bool enabled;

    dt_root(&discovery->tree, &node);
    do {
        enabled = node_is_enabled(&node);
        const struct device_kind *kind = enabled ? node_kind(&node, table) : NULL;
        if (kind)
            kind->add(discovery, &node);
    } while (dt_to_next(&node, enabled));
}

/* The console decides which interrupt controller we drive, and that decides every IRQ number. */
static void discover_devices(struct discovery *discovery)
{
    if (!find_console(&discovery->tree, &discovery->console))
        discovery->console.tree = NULL;
    add_devices(discovery, irq_controller_kinds);
    if (discovery->console.tree)
        discovery_fail(discovery,
                       read_uart(discovery, &discovery->console, &discovery->machine->console));
    add_devices(discovery, device_kinds);
    if (discovery->gpio_phandle)
        add_devices(discovery, led_kinds);
}

static void read_model(struct machine *machine, const struct dt *tree)
{
    struct dt_node root;

    dt_root(tree, &root);
    const char *model = dt_string(dt_property(&root, "model"));
    if (!*model)
        model = dt_string(dt_property(&root, "compatible"));
    memcpy(machine->model, model, strnlen(model, sizeof(machine->model) - 1));
}

void discovery_run(struct discovery *discovery, const void *devicetree, size_t limit)
{
    struct machine *machine = discovery->machine;

    memset(machine, 0, sizeof(*machine));
    discovery->error = dt_open(&discovery->tree, devicetree, limit);
    if (discovery->error)
        return;

    machine->devicetree_size = discovery->tree.size;
    read_model(machine, &discovery->tree);
    discover_memory(discovery);
    discover_cpus(discovery);
    discover_devices(discovery);
}

const char *machine_discover(struct machine *machine, const void *devicetree, size_t limit,
                             uint64_t boot_cpu)
{
    struct discovery discovery = {.machine = machine, .boot_cpu = boot_cpu};

    discovery_run(&discovery, devicetree, limit);
    if (machine->ram_count == 0)
        discovery_fail(&discovery, "no memory node describes any RAM");
    return discovery.error;
}
