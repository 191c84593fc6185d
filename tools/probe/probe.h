/* What the parts of `make probe` share. */
#ifndef TOOLS_PROBE_H
#define TOOLS_PROBE_H

#include <inttypes.h>
#include <stdio.h>

#include "kernel/machine/discover.h"

/* print.c. A heading starts a line; an empty one continues the entry above. */
void print_heading(const char *heading);
void print_range(struct range range);
void print_path(const struct dt_node *node);
void print_compatible(const struct dt_node *node);
/* Prints, say, "<0 93 4> = IRQ 125". False if the node has no such interrupt. */
bool print_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index);

/* Moves `node`, which starts at the root, to the next one that is enabled. False at the end. */
bool to_next_enabled(struct dt_node *node);

/* platform.c */
void report_memory(const struct discovery *discovery);
void report_cpus(const struct discovery *discovery);

/* devices.c */
void report_consoles(struct discovery *discovery);
void report_irq_controller(const struct discovery *discovery);
void report_timer(struct discovery *discovery);
void report_other_devices(const struct machine *machine);
void report_missing_drivers(struct discovery *discovery);

#endif
