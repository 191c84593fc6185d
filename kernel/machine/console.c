/* Finds the UART that is the console, and how its registers are laid out. */
#include "kernel/machine/discover.h"

#include "lib/compiler.h"

/* A node that fits several rows gets the first, so the more special come first. */
static const struct {
    const char *compatible;
    int kind;
} uart_kinds[] = {
    {"snps,dw-apb-uart", UART_DESIGNWARE},
    {"brcm,bcm2835-aux-uart", UART_BCM_MINI},
    {"ns16550a", UART_NS16550},
    {"ns16550", UART_NS16550},
    {"sifive,uart0", UART_SIFIVE},
    {"arm,pl011", UART_PL011},
};

static int uart_kind(const struct dt_node *node)
{
    struct dt_value compatible = dt_property(node, "compatible");

    for (size_t i = 0; i < ARRAY_SIZE(uart_kinds); i++) {
        if (dt_contains(compatible, uart_kinds[i].compatible))
            return uart_kinds[i].kind;
    }
    return UART_UNKNOWN;
}

static bool find_enabled(const struct dt *tree, const char *path, struct dt_node *node)
{
    return *path && dt_find(tree, path, node) && node_is_enabled(node);
}

const char *stdout_path(const struct dt *tree)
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
        if (enabled && uart_kind(node) != UART_UNKNOWN)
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

/* Only the 16550 family comes in several layouts. The others have registers of one word. */
static bool read_layout(const struct dt_node *node, int kind, struct machine_uart *uart)
{
    uint32_t shift = 2, width = 4;

    if (kind == UART_NS16550 || kind == UART_DESIGNWARE) {
        shift = dt_cell(dt_property(node, "reg-shift"), 0);
        width = dt_cell(dt_property(node, "reg-io-width"), 1);
        uart->base += dt_cell(dt_property(node, "reg-offset"), 0);
    }
    uart->reg_shift = shift;
    uart->reg_io_width = width;
    return shift <= 4 && (width == 1 || width == 2 || width == 4) && width <= 1U << shift;
}

/* The rate of any clock but a fixed one is known only to a driver for that clock. */
static uint32_t clock_hz(struct discovery *discovery, const struct dt_node *node)
{
    uint32_t hz = dt_cell(dt_property(node, "clock-frequency"), 0);
    struct dt_node clock;

    if (!hz && node_by_phandle(discovery, dt_cell(dt_property(node, "clocks"), 0), &clock) &&
        dt_contains(dt_property(&clock, "compatible"), "fixed-clock"))
        hz = dt_cell(dt_property(&clock, "clock-frequency"), 0);
    return hz;
}

const char *read_uart(struct discovery *discovery, const struct dt_node *node,
                      struct machine_uart *uart)
{
    const int kind = uart_kind(node);
    struct range registers;

    *uart = (struct machine_uart){.kind = UART_UNKNOWN};
    if (!node_registers(node, 0, &registers))
        return kind == UART_UNKNOWN ? NULL : "the console has no reg that the CPU can reach";
    uart->base = registers.base;
    uart->irq = node_irq(discovery, node, 0);
    uart->clock_hz = clock_hz(discovery, node);
    if (!read_layout(node, kind, uart))
        return "the console has an impossible reg-shift or reg-io-width";
    uart->kind = kind;
    return NULL;
}
