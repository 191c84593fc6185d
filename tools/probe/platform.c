/* Reports memory and CPUs. */
#include "tools/probe/probe.h"

static void report_empty_memory_nodes(const struct dt *tree)
{
    struct dt_node node;
    struct range range;

    for (dt_root(tree, &node); to_next_enabled(&node);) {
        if (node_has_type(&node, "memory") && node_registers(&node, 0, &range) && !range.size) {
            print_heading("");
            print_path(&node);
            printf(" says ");
            print_range(range);
            printf("\n");
        }
    }
}

static void report_requests(const struct dt *tree)
{
    struct dt_node node;
    bool more = dt_find(tree, "/reserved-memory", &node) && dt_to_first_child(&node);

    for (; more; more = dt_to_next_sibling(&node)) {
        if (!dt_property(&node, "reg").data) {
            print_heading("");
            printf("%s has no address, so nothing is kept for it\n", dt_name(&node));
        }
    }
}

static void report_ranges(const char *heading, const struct range *ranges, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        const uint64_t size = ranges[i].size;
        const bool in_mib = size % (1 << 20) == 0;

        print_heading(heading);
        print_range(ranges[i]);
        printf(" (%" PRIu64 " %s)\n", in_mib ? size >> 20 : (size - 1) / 1024 + 1,
               in_mib ? "MiB" : "KiB");
    }
}

void report_memory(const struct discovery *discovery)
{
    const struct machine *machine = discovery->machine;

    report_ranges("RAM", machine->ram, machine->ram_count);
    if (machine->ram_count == 0) {
        print_heading("RAM");
        printf("none: the kernel boots only if the firmware fills it in\n");
        report_empty_memory_nodes(&discovery->tree);
    }
    report_ranges("reserved", machine->reserved, machine->reserved_count);
    if (machine->reserved_count == 0) {
        print_heading("reserved");
        printf("none\n");
    }
    report_requests(&discovery->tree);
}

static void print_usable_cpu(const struct machine_cpu *cpu, const struct dt_node *node)
{
    const char *mmu = dt_string(dt_property(node, "mmu-type"));

    print_compatible(node);
    if (!cpu->has_mmu || *mmu)
        printf(", %s", cpu->has_mmu ? mmu : "no MMU");
    if (cpu->has_sstc)
        printf(", Sstc");
    if (cpu->plic_context_s >= 0)
        printf(", PLIC S-mode context %d", cpu->plic_context_s);
    if (cpu->plic_context_m >= 0)
        printf(", M-mode context %d", cpu->plic_context_m);
    if (cpu->start == CPU_START_PSCI)
        printf(", started by PSCI");
    if (cpu->start == CPU_START_SPIN_TABLE)
        printf(", spin-table release address 0x%" PRIx64, cpu->release_address);
}

static void report_cpu(const struct machine *machine, const struct dt_node *node, uint64_t id)
{
    const struct machine_cpu *cpu = machine->cpus, *end = cpu + machine->cpu_count;

    while (cpu < end && cpu->id != id)
        cpu++;
    print_heading(cpu < end ? "CPU" : "left out");
    printf(id < 0x100 ? "%" PRIu64 ": " : "0x%" PRIx64 ": ", id);
    if (cpu < end)
        print_usable_cpu(cpu, node);
    else if (!node_is_enabled(node))
        printf("a disabled CPU");
    else if (!cpu_has_mmu(node, id))
        printf("a monitor hart, with no MMU");
    else
        printf("a CPU beyond MACHINE_MAX_CPUS");
    printf("\n");
}

void report_cpus(const struct discovery *discovery)
{
    struct dt_node node;
    bool more = dt_find(&discovery->tree, "/cpus", &node) && dt_to_first_child(&node);

    print_heading("usable CPUs");
    printf("%u\n", discovery->machine->cpu_count);
    for (; more; more = dt_to_next_sibling(&node)) {
        struct dt_value reg = dt_property(&node, "reg");
        struct range id;

        if (node_has_type(&node, "cpu") && node_take_reg(&node, &reg, &id))
            report_cpu(discovery->machine, &node, id.base);
    }
}
