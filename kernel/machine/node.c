/* The properties that mean the same in every devicetree node: status, compatible, reg, ranges. */
#include "kernel/machine/discover.h"

bool node_is_enabled(const struct dt_node *node)
{
    struct dt_value status = dt_property(node, "status");

    return !status.data || dt_contains(status, "okay") || dt_contains(status, "ok");
}

bool node_has_type(const struct dt_node *node, const char *device_type)
{
    return dt_contains(dt_property(node, "device_type"), device_type);
}

uint32_t node_phandle(const struct dt_node *node)
{
    return dt_cell(dt_property(node, "phandle"), dt_cell(dt_property(node, "linux,phandle"), 0));
}

bool node_is_same(const struct dt_node *a, const struct dt_node *b)
{
    return a->tree && b->tree && a->offsets[a->depth] == b->offsets[b->depth];
}

bool node_by_phandle(struct discovery *discovery, uint32_t phandle, struct dt_node *node)
{
    if (phandle == 0)
        return false;
    if (discovery->last_looked_up.tree && node_phandle(&discovery->last_looked_up) == phandle) {
        *node = discovery->last_looked_up;
        return true;
    }
    dt_root(&discovery->tree, node);
    while (node_phandle(node) != phandle) {
        if (!dt_to_next(node, true))
            return false;
    }
    discovery->last_looked_up = *node;
    return true;
}

const struct device_kind *node_kind(const struct dt_node *node, const struct device_kind *table)
{
    struct dt_value compatible = dt_property(node, "compatible");

    for (; table->compatible; table++) {
        if (dt_contains(compatible, table->compatible))
            return table;
    }
    return NULL;
}

/* Every bus should state its cell counts. One that does not means its parent's. */
uint32_t bus_address_cells(const struct dt_node *bus)
{
    return dt_cell(dt_inherited(bus, "#address-cells"), 2);
}

uint32_t bus_size_cells(const struct dt_node *bus)
{
    return dt_cell(dt_inherited(bus, "#size-cells"), 1);
}

/* Refusing an address of no cells ensures that every loop over a list advances. */
static bool take_address(struct dt_value *value, uint32_t cells, uint64_t *address)
{
    return cells > 0 && dt_take(value, cells, address);
}

bool node_take_reg(const struct dt_node *node, struct dt_value *reg, struct range *range)
{
    struct dt_node bus = *node;

    return dt_to_parent(&bus) && take_address(reg, bus_address_cells(&bus), &range->base) &&
           dt_take(reg, bus_size_cells(&bus), &range->size);
}

/* Moves `bus` to its parent, and `address` to the parent's address space. */
static bool leave_bus(struct dt_node *bus, uint64_t *address)
{
    struct dt_value ranges = dt_property(bus, "ranges");
    uint32_t inner_cells = bus_address_cells(bus), length_cells = bus_size_cells(bus);
    uint64_t inner, outer, length;

    dt_to_parent(bus);
    if (ranges.size == 0)
        return ranges.data != NULL; /* empty means one to one; absent means no way through */

    uint32_t outer_cells = bus_address_cells(bus);
    while (take_address(&ranges, inner_cells, &inner) &&
           take_address(&ranges, outer_cells, &outer) && dt_take(&ranges, length_cells, &length)) {
        if (*address >= inner && *address - inner < length) {
            *address = outer + (*address - inner);
            return *address >= outer;
        }
    }
    return false;
}

bool node_translate(const struct dt_node *node, uint64_t *address)
{
    struct dt_node bus = *node;

    dt_to_parent(&bus);
    while (bus.depth > 0) {
        if (!leave_bus(&bus, address))
            return false;
    }
    return true;
}

bool node_registers(const struct dt_node *node, unsigned index, struct range *range)
{
    struct dt_value reg = dt_property(node, "reg");

    do {
        if (!node_take_reg(node, &reg, range))
            return false;
    } while (index-- > 0);
    return node_translate(node, &range->base);
}
