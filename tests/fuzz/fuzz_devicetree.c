/* Any bytes as a devicetree: the reader must stay inside them, and discovery keep its promises. */
#include "kernel/machine/machine.h"
#include "lib/fdt.h"
#include "tests/fuzz/fuzz.h"

static void walk(const struct dt *tree, size_t size)
{
    struct dt_node node, found;
    uint64_t base, length;
    size_t nodes = 0;

    REQUIRE(tree->size <= size);
    for (uint32_t i = 0; dt_reservation(tree, i, &base, &length); i++)
        REQUIRE(i < size / 16);
    dt_root(tree, &node);
    do {
        struct dt_value reg = dt_inherited(&node, "reg");

        REQUIRE(++nodes < size / 8 && node.depth < DT_MAX_DEPTH);
        REQUIRE(strlen(dt_name(&node)) + strlen(dt_string(dt_property(&node, "status"))) < size);
        if (dt_take(&reg, node.depth % 4, &base))
            REQUIRE(reg.size < size);
        if (node.depth == 1 && dt_find(tree, dt_name(&node), &found))
            REQUIRE(found.tree == tree && found.depth < DT_MAX_DEPTH);
    } while (dt_to_next(&node, true));
    REQUIRE(node.depth == 0);
}

static void require_ascending(const struct range *ranges, unsigned count, unsigned capacity)
{
    REQUIRE(count <= capacity);
    for (unsigned i = 0; i < count; i++) {
        REQUIRE(ranges[i].size != 0 && ranges[i].size <= UINT64_MAX - ranges[i].base);
        REQUIRE(i == 0 || ranges[i - 1].base + ranges[i - 1].size < ranges[i].base);
    }
}

static void require_usable(const struct machine *machine, uint64_t boot_cpu)
{
    unsigned boot_cpus = 0;

    REQUIRE(memchr(machine->model, '\0', sizeof(machine->model)));
    require_ascending(machine->ram, machine->ram_count, MACHINE_MAX_RAM);
    require_ascending(machine->reserved, machine->reserved_count, MACHINE_MAX_RESERVED);
    REQUIRE(machine->cpu_count <= MACHINE_MAX_CPUS);
    for (unsigned i = 0; i < machine->cpu_count; i++)
        boot_cpus += machine->cpus[i].id == boot_cpu;
    REQUIRE(boot_cpus != 0);
    REQUIRE(machine->virtio_count <= MACHINE_MAX_VIRTIO && machine->led_count <= MACHINE_MAX_LEDS);
    for (unsigned i = 0; i < machine->led_count; i++) {
        REQUIRE(memchr(machine->leds[i].name, '\0', sizeof(machine->leds[i].name)));
        REQUIRE(machine->leds[i].pin < machine->gpio.pins);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* The header's own field for it, which the reader ignores. */
    const uint64_t boot_cpu = size > 31 ? data[31] : 0;
    struct machine machine;
    struct dt tree;
    const char *error = machine_discover(&machine, data, size, boot_cpu);

    if (dt_open(&tree, data, size)) {
        REQUIRE(error);
        return 0;
    }
    walk(&tree, size);
    require_usable(&machine, boot_cpu);
    REQUIRE(error || machine.ram_count > 0);
    return 0;
}
