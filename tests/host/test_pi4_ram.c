/* The RAM of each Pi 4 model, from a devicetree through the boot allocator to the last page. */
#define _DEFAULT_SOURCE
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <string.h>

#include <libfdt.h>
#include <os/page.h>
#include <sys/mman.h>

#include "kernel/machine/machine.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"

#define GIB (1ULL << 30)
#define LOW_BANK      \
    {                 \
        0, 0x3b400000 \
    } /* the GPU has the rest of the first gigabyte */

/* As the firmware lists them: a size is one cell, so 4 GiB take two entries. */
static const struct model {
    struct range entries[4];
    unsigned entry_count, bank_count;
} models[] = {
    {{LOW_BANK}, 1, 1},
    {{LOW_BANK, {GIB, GIB}}, 2, 2},
    {{LOW_BANK, {GIB, 0xbc000000}}, 2, 2},
    {{LOW_BANK, {GIB, 0xbc000000}, {4 * GIB, 2 * GIB}, {6 * GIB, 2 * GIB}}, 4, 3},
};

static uint64_t blob[512];
static struct machine machine;

static int add_node(int parent, const char *name, const char *type)
{
    const int node = fdt_add_subnode(blob, parent, name);

    assert_int_equal(fdt_setprop_string(blob, node, "device_type", type), 0);
    return node;
}

static void write_tree(const struct model *model)
{
    fdt_create_empty_tree(blob, sizeof(blob));
    fdt_add_mem_rsv(blob, 0, 0x1000);
    fdt_setprop_u32(blob, 0, "#address-cells", 2);
    fdt_setprop_u32(blob, 0, "#size-cells", 1);

    const int cpus = fdt_add_subnode(blob, 0, "cpus");
    fdt_setprop_u32(blob, cpus, "#size-cells", 0);
    fdt_setprop_u64(blob, add_node(cpus, "cpu@0", "cpu"), "reg", 0);

    const int memory = add_node(0, "memory@0", "memory");
    for (unsigned i = 0; i < model->entry_count; i++)
        fdt_appendprop_addrrange(blob, 0, memory, "reg", model->entries[i].base,
                                 model->entries[i].size);
}

static void boot(void *ram)
{
    boot_init((uintptr_t)ram);
    for (unsigned i = 0; i < machine.ram_count; i++)
        boot_add_ram(machine.ram[i].base, machine.ram[i].size);
    for (unsigned i = 0; i < machine.reserved_count; i++)
        boot_reserve(machine.reserved[i].base, machine.reserved[i].size);
    mm_init();
}

/* The first page holds the loop in which the other cores wait. */
static bool is_usable(const struct model *model, uint64_t base, uint64_t size)
{
    for (unsigned i = 0; i < model->entry_count; i++) {
        const struct range entry = model->entries[i];

        if (base >= 0x1000 && base >= entry.base && base + size <= entry.base + entry.size)
            return true;
    }
    return false;
}

static size_t take_all_pages(const struct model *model)
{
    size_t taken = 0;

    for (size_t count = 512; count > 0; count /= 2) {
        for (void *run; (run = os_page_alloc(count, 0)) != NULL; taken += count)
            assert_true(is_usable(model, virt_to_phys(run), count * PAGE_SIZE));
    }
    return taken;
}

static void check_model(const struct model *model, void *ram)
{
    os_page_stats_t stats;
    size_t pages = 0;

    write_tree(model);
    assert_null(machine_discover(&machine, blob, sizeof(blob), 0));
    assert_int_equal(machine.ram_count, model->bank_count);
    boot(ram);
    for (unsigned i = 0; i < model->entry_count; i++)
        pages += model->entries[i].size / PAGE_SIZE;
    os_page_stats(&stats);
    assert_int_equal(stats.total, pages);
    assert_null(page_of(phys_to_virt(0x3b400000)));
    assert_null(page_of(phys_to_virt(0xfe000000)));

    /* Only the descriptors are lost, and none is spent on a hole. */
    const size_t lost = pages - take_all_pages(model);
    assert_in_range(lost - pages * sizeof(struct page) / PAGE_SIZE, 1, 4);
}

static void every_model_gets_all_of_its_ram_and_no_hole(void **state)
{
    const size_t size = 9 * GIB; /* only the pages that are touched cost the host anything */
    char *space = mmap(NULL, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    (void)state;
    assert_true(space != MAP_FAILED);
    for (size_t i = 0; i < sizeof(models) / sizeof(*models); i++)
        check_model(&models[i], space + -(uintptr_t)space % GIB);
    munmap(space, size);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_model_gets_all_of_its_ram_and_no_hole),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
