/* What the parts of hardware discovery share. */
#ifndef KERNEL_MACHINE_DISCOVER_H
#define KERNEL_MACHINE_DISCOVER_H

#include "kernel/machine/machine.h"
#include "lib/fdt.h"

struct discovery {
    struct machine *machine;
    struct dt tree;
    uint64_t boot_cpu;
    const char *error; /* the first one */

    /* In each of these nodes, `tree` is NULL until one is found. */
    struct dt_node console, timer;
    struct dt_node irq_controller, cpu_irq_controller; /* the second is the Pi 3's other one */
    struct dt_node last_looked_up; /* most phandles name the same node, and a search is slow */
    uint32_t gpio_phandle;
};

/* An interrupt as the node that takes it describes it. */
struct interrupt {
    struct dt_node parent;
    struct dt_value specifier;
};

/* A row of a table of known hardware. A row of zeros ends the table. */
struct device_kind {
    const char *compatible;
    void (*add)(struct discovery *discovery, const struct dt_node *node);
};

/* Discovery goes on after an error, as the console is needed to report it. NULL is none. */
static inline void discovery_fail(struct discovery *discovery, const char *error)
{
    if (!discovery->error)
        discovery->error = error;
}

/* discover.c: */
extern const struct device_kind device_kinds[];
/* machine_discover() for `make probe`, where the firmware has yet to fill in the RAM. */
void discovery_run(struct discovery *discovery, const void *devicetree, size_t limit);

/* node.c */
bool node_is_same(const struct dt_node *a, const struct dt_node *b);
bool node_by_phandle(struct discovery *discovery, uint32_t phandle, struct dt_node *node);
bool node_is_enabled(const struct dt_node *node);
bool node_has_type(const struct dt_node *node, const char *device_type);
uint32_t node_phandle(const struct dt_node *node);
/* The row for the node's hardware, or NULL. */
const struct device_kind *node_kind(const struct dt_node *node, const struct device_kind *table);
uint32_t bus_address_cells(const struct dt_node *bus);
uint32_t bus_size_cells(const struct dt_node *bus);
/* Takes one entry off the node's `reg`, as an address on its parent's bus. */
bool node_take_reg(const struct dt_node *node, struct dt_value *reg, struct range *range);
/* Turns such an address into the CPU's; false if the CPU cannot reach it. */
bool node_translate(const struct dt_node *node, uint64_t *address);
/* Both steps, for one entry of `reg`. */
bool node_registers(const struct dt_node *node, unsigned index, struct range *range);

/* memory.c, cpus.c */
void discover_memory(struct discovery *discovery);
void discover_cpus(struct discovery *discovery);
bool cpu_has_mmu(const struct dt_node *cpu, uint64_t id);

/* routing.c: one of the node's interrupts as the node states it, and as its controller gets it. */
bool node_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index,
                    struct interrupt *interrupt);
bool node_routed_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index,
                           struct interrupt *interrupt);

/* interrupts.c */
extern const struct device_kind irq_controller_kinds[];
/* The number of one of the node's interrupts, or 0 unless it goes to the machine's controller. */
unsigned node_irq(struct discovery *discovery, const struct dt_node *node, unsigned index);
/* The position of a CPU's interrupt among those that the node raises, or -1. */
int node_cpu_irq_position(const struct dt_node *node, const struct machine_cpu *cpu, unsigned irq);

/* console.c */
const char *stdout_path(const struct dt *tree);
bool find_console(const struct dt *tree, struct dt_node *node);
/* Gives NULL, or what is wrong with the node. */
const char *read_uart(struct discovery *discovery, const struct dt_node *node,
                      struct machine_uart *uart);

/* gpio.c */
extern const struct device_kind led_kinds[];
void add_bcm2835_gpio(struct discovery *discovery, const struct dt_node *node);
void add_bcm2711_gpio(struct discovery *discovery, const struct dt_node *node);

#endif
