/*
 * Finds RAM and the parts of it that are reserved. A reservation that cannot be read or kept is an
 * error, as the allocator would otherwise hand out the firmware's memory.
 */
#include "kernel/machine/discover.h"

#include "lib/compiler.h"
#include "lib/string.h"

static uint64_t end_of(struct range range)
{
    return range.base + range.size;
}

/* Keeps the list sorted, and joins ranges that touch or overlap. False if it is full. */
static bool insert_range(struct range *list, unsigned *count, unsigned capacity, struct range range)
{
    uint64_t base = range.base, end = end_of(range);
    unsigned first = 0, last;

    while (first < *count && end_of(list[first]) < base)
        first++;
    for (last = first; last < *count && list[last].base <= end; last++) {
        base = MIN(base, list[last].base);
        end = MAX(end, end_of(list[last]));
    }
    if (last == first && *count == capacity)
        return false;
    memmove(list + first + 1, list + last, (*count - last) * sizeof(*list));
    list[first] = (struct range){base, end - base};
    *count = *count + 1 - (last - first);
    return true;
}

static void add_ram(struct discovery *discovery, struct range range)
{
    struct machine *machine = discovery->machine;

    if (end_of(range) < range.base)
        discovery_fail(discovery, "a RAM range runs past the last address");
    else if (range.size && !insert_range(machine->ram, &machine->ram_count, MACHINE_MAX_RAM, range))
        discovery_fail(discovery, "more RAM ranges than MACHINE_MAX_RAM");
}

static void add_reservation(struct discovery *discovery, struct range range)
{
    struct machine *machine = discovery->machine;

    if (end_of(range) < range.base)
        discovery_fail(discovery, "a reserved range runs past the last address");
    else if (range.size && !insert_range(machine->reserved, &machine->reserved_count,
                                         MACHINE_MAX_RESERVED, range))
        discovery_fail(discovery, "more reserved ranges than MACHINE_MAX_RESERVED");
}

static void read_memory_node(struct discovery *discovery, const struct dt_node *node)
{
    struct dt_value reg = dt_property(node, "reg");
    struct range range;

    while (reg.size > 0) {
        if (!node_take_reg(node, &reg, &range)) {
            discovery_fail(discovery, "a memory node has a malformed reg");
            return;
        }
        add_ram(discovery, range);
    }
}

/* A child with no `reg` only asks the kernel for memory, on behalf of a driver that we lack. */
static void read_reserved_child(struct discovery *discovery, const struct dt_node *node,
                                bool translate)
{
    struct dt_value reg = dt_property(node, "reg");
    struct range range;

    while (reg.size > 0) {
        if (!node_take_reg(node, &reg, &range) ||
            (translate && range.size && !node_translate(node, &range.base))) {
            discovery_fail(discovery, "a child of /reserved-memory has a malformed reg");
            return;
        }
        add_reservation(discovery, range);
    }
}

/* Errs on the safe side: neither a status nor a forgotten `ranges` cancels a reservation. */
static void read_reserved_memory(struct discovery *discovery, struct dt_node node)
{
    bool translate = dt_property(&node, "ranges").size > 0;

    for (bool more = dt_to_first_child(&node); more; more = dt_to_next_sibling(&node))
        read_reserved_child(discovery, &node, translate);
}

static bool is_reserved_memory(const char *name)
{
    static const char prefix[] = "reserved-memory";

    return strncmp(name, prefix, sizeof(prefix) - 1) == 0; /* some add a unit address */
}

void discover_memory(struct discovery *discovery)
{
    struct dt_node node;
    struct range range;

    for (uint32_t i = 0; dt_reservation(&discovery->tree, i, &range.base, &range.size); i++)
        add_reservation(discovery, range);

    dt_root(&discovery->tree, &node);
    for (bool more = dt_to_first_child(&node); more; more = dt_to_next_sibling(&node)) {
        if (is_reserved_memory(dt_name(&node)))
            read_reserved_memory(discovery, node);
        else if (node_has_type(&node, "memory") && node_is_enabled(&node))
            read_memory_node(discovery, &node);
    }
}
