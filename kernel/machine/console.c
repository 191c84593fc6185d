/* Finds the UART that is the console, and how its registers are laid out. */
#include "kernel/machine/discover.h"

static void add_ns16550(struct discovery *discovery, const struct dt_node *node)
{
    struct machine_uart *uart = &discovery->machine->console;
    uint32_t shift = dt_cell(dt_property(node, "reg-shift"), 0);
    uint32_t width = dt_cell(dt_property(node, "reg-io-width"), 1);

    if (shift > 4 || (width != 1 && width != 2 && width != 4) || width > 1U << shift) {
        discovery_fail(discovery, "the console has an impossible reg-shift or reg-io-width");
        return;
    }
    uart->kind = UART_NS16550;
    uart->base += dt_cell(dt_property(node, "reg-offset"), 0);
    uart->reg_shift = shift;
    uart->reg_io_width = width;
}

static const struct device_kind uart_kinds[] = {
    {"ns16550a", add_ns16550},
    {"ns16550", add_ns16550},
    {0},
};

static bool find_enabled(const struct dt *tree, const char *path, struct dt_node *node)
{
    return *path && dt_find(tree, path, node) && node_is_enabled(node);
}

static const char *stdout_path(const struct dt *tree)
{
    struct dt_node chosen;

    if (!dt_find(tree, "/chosen", &chosen))
        return "";

    struct dt_value path = dt_property(&chosen, "stdout-path");
    return dt_string(path.data ? path : dt_property(&chosen, "linux,stdout-path"));
}

static bool find_first_known_uart(const struct dt *tree, struct dt_node *node)
{
    bool enabled;

    dt_root(tree, node);
    do {
        enabled = node_is_enabled(node);
        if (enabled && node_kind(node, uart_kinds))
            return true;
    } while (dt_to_next(node, enabled));
    return false;
}

/* A console that is named is taken even if we have no driver: the user's cable is on that one. */
bool find_console(const struct dt *tree, struct dt_node *node)
{
    return find_enabled(tree, stdout_path(tree), node) || find_enabled(tree, "serial0", node) ||
           find_first_known_uart(tree, node);
}

void add_console(struct discovery *discovery, const struct dt_node *node)
{
    const struct device_kind *kind = node_kind(node, uart_kinds);
    struct range registers;

    if (!node_registers(node, 0, &registers)) {
        if (kind)
            discovery_fail(discovery, "the console has no reg that the CPU can reach");
        return;
    }
    discovery->machine->console.base = registers.base;
    discovery->machine->console.irq = node_irq(discovery, node);
    if (kind)
        kind->add(discovery, node);
}
