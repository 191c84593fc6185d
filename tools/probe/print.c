/* Prints the pieces of which the report's lines are made. */
#include <string.h>

#include "tools/probe/probe.h"

void print_heading(const char *heading)
{
    printf("%-11s ", heading);
}

void print_range(struct range range)
{
    printf("0x%" PRIx64 " + 0x%" PRIx64, range.base, range.size);
}

void print_path(const struct dt_node *node)
{
    struct dt_node ancestor = *node;

    for (ancestor.depth = 1; ancestor.depth <= node->depth; ancestor.depth++)
        printf("/%s", dt_name(&ancestor));
}

void print_compatible(const struct dt_node *node)
{
    struct dt_value list = dt_property(node, "compatible");

    if (!*dt_string(list))
        printf("(no compatible)");
    for (const char *gap = ""; *dt_string(list); gap = " ") {
        const uint32_t size = (uint32_t)strlen(dt_string(list)) + 1;

        printf("%s%s", gap, dt_string(list));
        list = (struct dt_value){list.data + size, list.size - size};
    }
}

bool print_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index)
{
    const unsigned irq = node_irq(discovery, node, index);
    const bool is_gic = discovery->machine->irq_controller.kind == IRQ_CONTROLLER_GIC;
    struct interrupt interrupt;
    uint64_t cell;

    if (!node_interrupt(discovery, node, index, &interrupt))
        return false;
    for (const char *gap = "<"; dt_take(&interrupt.specifier, 1, &cell); gap = " ")
        printf("%s%" PRIu64, gap, cell);
    printf(">");
    if (irq)
        printf(" = IRQ %u%s", irq, is_gic ? " (GIC ID)" : "");
    return true;
}

bool to_next_enabled(struct dt_node *node)
{
    bool more = dt_to_next(node, true);

    while (more && !node_is_enabled(node))
        more = dt_to_next(node, false);
    return more;
}
