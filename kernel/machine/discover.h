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

    uint32_t console_irq_parent; /* a phandle; 0 if none */
    uint32_t irq_controller;     /* the phandle of the one in `machine` */
    /* Turns that controller's description of an interrupt into its number, or 0. */
    unsigned (*decode_irq)(const struct machine *machine, struct dt_value specifier);
};

/* A row of a table of known hardware. A row of zeros ends the table. */
struct device_kind {
    const char *compatible;
    void (*add)(struct discovery *discovery, const struct dt_node *node);
};

/* Discovery goes on after an error, as the console is needed to report it. */
static inline void discovery_fail(struct discovery *discovery, const char *error)
{
    if (!discovery->error)
        discovery->error = error;
}

/* node.c */
bool node_is_enabled(const struct dt_node *node);
bool node_has_type(const struct dt_node *node, const char *device_type);
uint32_t node_phandle(const struct dt_node *node);
/* The row for the node's hardware, or NULL. */
const struct device_kind *node_kind(const struct dt_node *node, const struct device_kind *table);
/* Takes one entry off the node's `reg`, as an address on its parent's bus. */
bool node_take_reg(const struct dt_node *node, struct dt_value *reg, struct range *range);
/* Turns such an address into the CPU's; false if the CPU cannot reach it. */
bool node_translate(const struct dt_node *node, uint64_t *address);
/* Both steps, for one entry of `reg`. */
bool node_registers(const struct dt_node *node, unsigned index, struct range *range);

/* memory.c, cpus.c */
void discover_memory(struct discovery *discovery);
void discover_cpus(struct discovery *discovery);

/* interrupts.c */
extern const struct device_kind irq_controller_kinds[];
/* The phandle of the controller that gets the node's first interrupt, or 0. */
uint32_t node_irq_parent(const struct dt_node *node);
/* The number of that interrupt, or 0 unless it goes to the machine's controller. */
unsigned node_irq(const struct discovery *discovery, const struct dt_node *node);
/* The position of a CPU's interrupt among those that the node raises, or -1. */
int node_cpu_irq_position(const struct dt_node *node, const struct machine_cpu *cpu, unsigned irq);

/* console.c */
bool find_console(const struct dt *tree, struct dt_node *node);
void add_console(struct discovery *discovery, const struct dt_node *node);

#endif
