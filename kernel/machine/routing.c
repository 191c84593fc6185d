/* Follows a device's interrupt through the devicetree to the controller that gets it. */
#include "kernel/machine/discover.h"

enum { MAX_HOPS = 8 }; /* a broken tree can lead in a circle */

static uint32_t interrupt_cells(const struct dt_node *controller)
{
    return dt_cell(dt_property(controller, "#interrupt-cells"), 1);
}

/* Takes `cells` cells off the front of a list, as a value of their own. */
static bool take_cells(struct dt_value *list, uint32_t cells, struct dt_value *taken)
{
    if (cells > list->size / DT_CELL)
        return false;
    *taken = (struct dt_value){list->data, cells * DT_CELL};
    list->data += taken->size;
    list->size -= taken->size;
    return true;
}

static bool take_node(struct discovery *discovery, struct dt_value *list, struct dt_node *node)
{
    uint64_t phandle;

    return dt_take(list, 1, &phandle) && node_by_phandle(discovery, (uint32_t)phandle, node);
}

/* The nearest that is named, unless an ancestor that takes interrupts comes first. */
static bool to_interrupt_parent(struct discovery *discovery, struct dt_node *node)
{
    for (;;) {
        struct dt_value named = dt_property(node, "interrupt-parent");

        if (named.data)
            return take_node(discovery, &named, node);
        if (!dt_to_parent(node))
            return false;
        if (dt_property(node, "#interrupt-cells").data)
            return true;
    }
}

bool node_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index,
                    struct interrupt *interrupt)
{
    struct dt_value list = dt_property(node, "interrupts-extended");
    const bool each_names_parent = list.data != NULL;

    if (!each_names_parent) {
        list = dt_property(node, "interrupts");
        interrupt->parent = *node;
        if (!list.data || !to_interrupt_parent(discovery, &interrupt->parent))
            return false;
    }
    do {
        if (each_names_parent && !take_node(discovery, &list, &interrupt->parent))
            return false;

        const uint32_t cells = interrupt_cells(&interrupt->parent);
        if (cells == 0 || !take_cells(&list, cells, &interrupt->specifier))
            return false;
    } while (index-- > 0);
    return true;
}

/* Takes as many cells off `mask` as `key` has. Cells that are missing count in full, or as 0. */
static bool matches(struct dt_value key, struct dt_value value, struct dt_value *mask)
{
    bool same = true;

    for (uint64_t wanted; dt_take(&key, 1, &wanted);) {
        uint64_t cell = 0, bits = UINT32_MAX;

        dt_take(&value, 1, &cell);
        dt_take(mask, 1, &bits);
        same &= (cell & bits) == wanted;
    }
    return same;
}

/* A row of the map: a device's address and interrupt, a parent, and the same two in its terms. */
static bool cross_map(struct discovery *discovery, struct dt_value *address,
                      struct interrupt *interrupt)
{
    const struct interrupt from = *interrupt;
    const uint32_t address_cells = dt_cell(dt_inherited(&from.parent, "#address-cells"), 2);
    struct dt_value map = dt_property(&from.parent, "interrupt-map");
    struct dt_value row_address, row_specifier, new_address;

    while (take_cells(&map, address_cells, &row_address) &&
           take_cells(&map, interrupt_cells(&from.parent), &row_specifier) &&
           take_node(discovery, &map, &interrupt->parent) &&
           take_cells(&map, dt_cell(dt_property(&interrupt->parent, "#address-cells"), 0),
                      &new_address) &&
           take_cells(&map, interrupt_cells(&interrupt->parent), &interrupt->specifier)) {
        struct dt_value mask = dt_property(&from.parent, "interrupt-map-mask");

        if (matches(row_address, *address, &mask) &&
            matches(row_specifier, from.specifier, &mask)) {
            *address = new_address;
            return true;
        }
    }
    return false;
}

/* Older Pi trees call the block around the mini UART a controller, but it only joins wires. */
static bool is_plain_wire(const struct dt_node *node)
{
    return dt_contains(dt_property(node, "compatible"), "brcm,bcm2835-aux");
}

bool node_routed_interrupt(struct discovery *discovery, const struct dt_node *node, unsigned index,
                           struct interrupt *interrupt)
{
    struct dt_value address = dt_property(node, "reg");
    bool found = node_interrupt(discovery, node, index, interrupt);

    for (unsigned hop = 0; found && hop < MAX_HOPS; hop++) {
        const struct dt_node parent = interrupt->parent;

        if (dt_property(&parent, "interrupt-map").data)
            found = cross_map(discovery, &address, interrupt);
        else if (is_plain_wire(&parent))
            found = node_interrupt(discovery, &parent, 0, interrupt);
        else
            return true;
    }
    return false;
}
