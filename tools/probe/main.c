/* `make probe`: runs the kernel's hardware discovery on a devicetree file, and reports. */
#include <errno.h>
#include <string.h>

#include "tools/probe/probe.h"

static uint8_t blob[2 << 20]; /* the most that the kernel accepts */
static struct machine machine;

static int fail(const char *path, const char *problem)
{
    fflush(stdout);
    fprintf(stderr, "probe: %s: %s\n", path, problem);
    return 1;
}

/* Gives NULL, or why the file is no use. */
static const char *load(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    struct dt tree;

    if (!file)
        return strerror(errno);
    *size = fread(blob, 1, sizeof(blob) - 1, file);

    const int error = ferror(file) ? errno : 0;
    fclose(file);
    if (error)
        return strerror(error);
    if (*size == 0)
        return "the file is empty";

    const char *problem = dt_open(&tree, blob, *size);
    if (problem && strstr((const char *)blob, "/dts-v1/"))
        return "this is source text: compile it with dtc -O dtb";
    return problem;
}

/* No loader says which CPU boots. A run with none lists all, and the first with an MMU does. */
static uint64_t choose_boot_cpu(size_t size)
{
    machine_discover(&machine, blob, size, UINT64_MAX);
    for (unsigned i = 0; i < machine.cpu_count; i++) {
        if (machine.cpus[i].has_mmu)
            return machine.cpus[i].id;
    }
    return machine.cpus[0].id;
}

static void report_root(const struct dt *tree)
{
    struct dt_node root;

    dt_root(tree, &root);
    print_heading("model");
    printf("%s\n", machine.model);
    print_heading("root cells");
    printf("%" PRIu32 " for an address, %" PRIu32 " for a size\n", bus_address_cells(&root),
           bus_size_cells(&root));
}

int main(int argc, char **argv)
{
    size_t size = 0;

    if (argc != 2)
        return fail("usage", "probe FILE.dtb");

    const char *problem = load(argv[1], &size);
    if (problem)
        return fail(argv[1], problem);

    struct discovery discovery = {.machine = &machine, .boot_cpu = choose_boot_cpu(size)};
    if (discovery.boot_cpu == UINT64_MAX)
        return fail(argv[1], "it has no usable CPU in /cpus: is it an overlay, and not a board?");

    discovery_run(&discovery, blob, size);
    report_root(&discovery.tree);
    report_memory(&discovery);
    report_consoles(&discovery);
    report_irq_controller(&discovery);
    report_timer(&discovery);
    report_cpus(&discovery);
    report_other_devices(&machine);
    report_missing_drivers(&discovery);
    return discovery.error ? fail(argv[1], discovery.error) : 0;
}
