/* Finds the CPUs, what each can do, and the rate of their timer. */
#include "kernel/machine/discover.h"

#include "lib/compiler.h"
#include "lib/string.h"

/* Hart 0 of these is a monitor core with no MMU, whatever some of their devicetrees say. */
static const char *const chips_with_monitor_hart[] = {
    "sifive,fu540-c000",
    "sifive,fu740-c000",
    "starfive,jh7110",
};

static bool is_monitor_hart(const struct dt *tree, uint64_t id)
{
    struct dt_node root;

    dt_root(tree, &root);
    for (size_t i = 0; id == 0 && i < ARRAY_SIZE(chips_with_monitor_hart); i++) {
        if (dt_contains(dt_property(&root, "compatible"), chips_with_monitor_hart[i]))
            return true;
    }
    return false;
}

static bool is_riscv(const struct dt_node *cpu)
{
    return dt_contains(dt_property(cpu, "compatible"), "riscv") ||
           dt_property(cpu, "riscv,isa").data || dt_property(cpu, "riscv,isa-base").data;
}

/* Only RISC-V's trees say. Every AArch64 core has one. */
bool cpu_has_mmu(const struct dt_node *cpu, uint64_t id)
{
    struct dt_value type = dt_property(cpu, "mmu-type");

    if (!is_riscv(cpu))
        return true;
    return type.data && !dt_contains(type, "riscv,none") && !is_monitor_hart(cpu->tree, id);
}

/* For a name of several letters, as in "rv64imac_zicsr_sstc". The newer list has the last word. */
static bool has_extension(const struct dt_node *cpu, const char *name)
{
    struct dt_value list = dt_property(cpu, "riscv,isa-extensions");
    size_t length = strlen(name);

    if (list.data)
        return dt_contains(list, name);

    const char *isa = dt_string(dt_property(cpu, "riscv,isa"));
    while ((isa = strchr(isa, '_')) != NULL) {
        isa++;
        if (strncmp(isa, name, length) == 0 && (isa[length] == '_' || isa[length] == '\0'))
            return true;
    }
    return false;
}

static uint32_t local_irq_controller(struct dt_node node)
{
    for (bool more = dt_to_first_child(&node); more; more = dt_to_next_sibling(&node)) {
        if (dt_property(&node, "interrupt-controller").data)
            return node_phandle(&node);
    }
    return 0;
}

/* The rate stands in the CPU's node or in /cpus, as one cell or two. */
static void read_timebase(struct discovery *discovery, const struct dt_node *cpu)
{
    struct dt_value value = dt_inherited(cpu, "timebase-frequency");
    uint64_t hz;

    if (dt_take(&value, value.size / DT_CELL, &hz) && value.size == 0 && hz <= UINT32_MAX)
        discovery->machine->timer_hz = (uint32_t)hz;
    else
        discovery_fail(discovery, "timebase-frequency is malformed or too high");
}

/* In a full list, the boot CPU takes the last place and any other gets none. */
static struct machine_cpu *list_cpu(struct discovery *discovery, uint64_t id)
{
    struct machine *machine = discovery->machine;

    if (machine->cpu_count < MACHINE_MAX_CPUS)
        machine->cpu_count++;
    else if (id != discovery->boot_cpu)
        return NULL;

    struct machine_cpu *cpu = &machine->cpus[machine->cpu_count - 1];
    *cpu = (struct machine_cpu){.id = id, .plic_context_m = -1, .plic_context_s = -1};
    return cpu;
}

/* An enable-method on /cpus itself is for 32-bit kernels, so it is not inherited. */
static void read_start_method(const struct dt_node *node, struct machine_cpu *cpu)
{
    struct dt_value method = dt_property(node, "enable-method");
    struct dt_value release = dt_property(node, "cpu-release-addr");

    if (is_riscv(node))
        cpu->start = CPU_START_SBI;
    else if (dt_contains(method, "psci"))
        cpu->start = CPU_START_PSCI;
    else if (dt_contains(method, "spin-table") && release.size >= DT_CELL &&
             dt_take(&release, release.size / DT_CELL, &cpu->release_address))
        cpu->start = CPU_START_SPIN_TABLE;
}

static void add_cpu(struct discovery *discovery, const struct dt_node *node, uint64_t id)
{
    struct machine_cpu *cpu = list_cpu(discovery, id);

    if (cpu) {
        cpu->has_mmu = cpu_has_mmu(node, id);
        cpu->has_sstc = has_extension(node, "sstc");
        cpu->irq_phandle = local_irq_controller(*node);
        read_start_method(node, cpu);
    }
}

/* Gives whether the node is the boot CPU's. That one evidently runs, whatever its status. */
static bool read_cpu(struct discovery *discovery, const struct dt_node *node)
{
    struct dt_value reg = dt_property(node, "reg");
    struct range id;

    if (!node_take_reg(node, &reg, &id)) {
        discovery_fail(discovery, "a cpu node has a malformed reg");
        return false;
    }

    bool is_boot_cpu = id.base == discovery->boot_cpu;
    if (is_boot_cpu || node_is_enabled(node))
        add_cpu(discovery, node, id.base);
    if (is_boot_cpu)
        read_timebase(discovery, node);
    return is_boot_cpu;
}

/* A kernel that was started on a core with an MMU has no use for the cores without one. */
static void drop_monitor_harts(struct discovery *discovery)
{
    struct machine *machine = discovery->machine;
    unsigned kept = 0;

    for (unsigned i = 0; i < machine->cpu_count; i++) {
        if (machine->cpus[i].id == discovery->boot_cpu && !machine->cpus[i].has_mmu)
            return;
    }
    for (unsigned i = 0; i < machine->cpu_count; i++) {
        if (machine->cpus[i].has_mmu)
            machine->cpus[kept++] = machine->cpus[i];
    }
    machine->cpu_count = kept;
}

void discover_cpus(struct discovery *discovery)
{
    struct dt_node node;
    bool found_boot_cpu = false;
    bool more = dt_find(&discovery->tree, "/cpus", &node) && dt_to_first_child(&node);

    for (; more; more = dt_to_next_sibling(&node)) {
        if (node_has_type(&node, "cpu"))
            found_boot_cpu |= read_cpu(discovery, &node);
    }
    if (!found_boot_cpu) {
        list_cpu(discovery, discovery->boot_cpu);
        discovery_fail(discovery, "the boot CPU is not in /cpus");
    }
    drop_monitor_harts(discovery);
}
