/* Reports the devices that the kernel would drive, and those that it could not. */
#include <string.h>

#include "tools/probe/probe.h"

static const char *const uart_names[] = {
    [UART_UNKNOWN] = "unknown UART", [UART_NS16550] = "16550", [UART_DESIGNWARE] = "DesignWare",
    [UART_SIFIVE] = "SiFive",        [UART_PL011] = "PL011",   [UART_BCM_MINI] = "mini UART",
};

static void print_node(const struct dt_node *node)
{
    print_heading("");
    print_path(node);
    printf(": ");
    print_compatible(node);
    printf("\n");
}

static void print_if_stated(const struct dt_node *node, const char *property)
{
    if (dt_property(node, property).data)
        printf(", %s %" PRIu32, property, dt_cell(dt_property(node, property), 0));
}

static void report_uart(struct discovery *discovery, const char *heading,
                        const struct dt_node *node)
{
    struct machine_uart uart;

    read_uart(discovery, node, &uart);
    print_heading(heading);
    printf("%s at 0x%" PRIx64 ", interrupt ", uart_names[uart.kind], uart.base);
    if (!print_interrupt(discovery, node, 0))
        printf("none");
    print_if_stated(node, "reg-shift");
    print_if_stated(node, "reg-io-width");
    if (uart.clock_hz)
        printf(", clock %" PRIu32 " Hz", uart.clock_hz);
    printf("%s\n", node_is_enabled(node) ? "" : ", disabled");
    print_node(node);
}

void report_consoles(struct discovery *discovery)
{
    const char *path = stdout_path(&discovery->tree);
    struct dt_node node;

    print_heading("stdout-path");
    printf("%s\n", *path ? path : "absent");
    if (discovery->console.tree) {
        report_uart(discovery, "console", &discovery->console);
    } else {
        print_heading("console");
        printf("none\n");
    }
    for (char alias[] = "serial0"; alias[6] <= '1'; alias[6]++) {
        if (dt_find(&discovery->tree, alias, &node) && !node_is_same(&node, &discovery->console))
            report_uart(discovery, alias, &node);
    }
}

void report_irq_controller(const struct discovery *discovery)
{
    const struct machine_irq_controller *controller = &discovery->machine->irq_controller;
    const uint64_t first = controller->registers.base, second = controller->cpu_registers.base;

    print_heading("interrupts");
    if (controller->kind == IRQ_CONTROLLER_PLIC)
        printf("PLIC at 0x%" PRIx64 ", %u sources\n", first, controller->sources);
    else if (controller->kind == IRQ_CONTROLLER_GIC)
        printf("GICv2, distributor at 0x%" PRIx64 ", CPU interface at 0x%" PRIx64 "\n", first,
               second);
    else if (controller->kind == IRQ_CONTROLLER_BCM2836)
        printf("Broadcom, for peripherals at 0x%" PRIx64 ", for cores at 0x%" PRIx64 "\n", first,
               second);
    else
        printf("no controller that we have a driver for\n");
    if (discovery->irq_controller.tree)
        print_node(&discovery->irq_controller);
    if (discovery->cpu_irq_controller.tree)
        print_node(&discovery->cpu_irq_controller);
}

static void report_arm_timer(struct discovery *discovery)
{
    static const char *const names[] = {"secure", "physical", "virtual", "hypervisor"};

    print_node(&discovery->timer);
    for (unsigned i = 0; i < sizeof(names) / sizeof(*names); i++) {
        print_heading("");
        printf("%s: ", names[i]);
        printf("%s\n", print_interrupt(discovery, &discovery->timer, i) ? "" : "none");
    }
}

void report_timer(struct discovery *discovery)
{
    const struct machine *machine = discovery->machine;
    const bool is_arm = discovery->timer.tree && !machine->clint;

    print_heading("timer");
    if (machine->timer_hz)
        printf("%" PRIu32 " Hz\n", machine->timer_hz);
    else
        printf(is_arm ? "ARM generic timer, at the rate in CNTFRQ_EL0\n" : "none\n");
    if (is_arm)
        report_arm_timer(discovery);
    if (machine->clint) {
        print_heading("CLINT");
        printf("0x%" PRIx64 "\n", machine->clint);
        print_node(&discovery->timer);
    }
}

static void report_address(const char *heading, uint64_t address)
{
    if (address) {
        print_heading(heading);
        printf("0x%" PRIx64 "\n", address);
    }
}

void report_other_devices(const struct machine *machine)
{
    if (machine->psci != PSCI_NONE) {
        print_heading("PSCI");
        printf("by %s\n", machine->psci == PSCI_HVC ? "hvc" : "smc");
    }
    if (machine->gpio.kind != GPIO_NONE) {
        print_heading("GPIO");
        printf("0x%" PRIx64 ", %u pins\n", machine->gpio.base, machine->gpio.pins);
    }
    for (const struct machine_led *led = machine->leds; led < machine->leds + machine->led_count;
         led++) {
        print_heading("LED");
        printf("%s on pin %u, active %s\n", led->name, led->pin, led->active_low ? "low" : "high");
    }
    report_address("watchdog", machine->watchdog);
    report_address("test device", machine->test_device);
    if (machine->virtio_count) {
        print_heading("virtio");
        printf("%u slots\n", machine->virtio_count);
    }
}

/* A device is what has registers that the CPU can reach, and is neither a bus nor memory. */
static bool lacks_driver(struct discovery *discovery, const struct dt_node *node)
{
    const struct dt_value compatible = dt_property(node, "compatible");
    struct dt_node top = *node;
    struct machine_uart uart;
    struct range registers;

    top.depth = 1;
    if (!*dt_string(compatible) || dt_contains(compatible, "simple-bus") ||
        dt_contains(compatible, "brcm,bcm2835-aux") || strstr(dt_name(&top), "reserved-memory") ||
        !node_registers(node, 0, &registers))
        return false;
    read_uart(discovery, node, &uart);
    return uart.kind == UART_UNKNOWN && !node_kind(node, device_kinds) &&
           !node_kind(node, irq_controller_kinds) &&
           !node_is_same(node, &discovery->cpu_irq_controller);
}

static void report_need(bool is_missing, const char *what)
{
    if (is_missing) {
        print_heading("MISSING");
        printf("%s\n", what);
    }
}

void report_missing_drivers(struct discovery *discovery)
{
    const struct machine *machine = discovery->machine;
    struct dt_node node;
    struct range registers;

    for (dt_root(&discovery->tree, &node); to_next_enabled(&node);) {
        if (lacks_driver(discovery, &node) && node_registers(&node, 0, &registers)) {
            print_heading("no driver");
            printf("%s at 0x%" PRIx64 "\n", dt_string(dt_property(&node, "compatible")),
                   registers.base);
        }
    }
    report_need(machine->console.kind == UART_UNKNOWN, "a driver for the console");
    report_need(machine->irq_controller.kind == IRQ_CONTROLLER_UNKNOWN,
                "a driver for the interrupt controller");
    report_need(discovery->console.tree && !machine->console.irq,
                "a way for the console's interrupt to reach the kernel");
    report_need(discovery->timer.tree && !machine->clint ? !machine->arm_timer.virtual_irq
                                                         : !machine->timer_hz,
                "a timer that the kernel can use");
}
