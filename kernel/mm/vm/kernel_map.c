/* Builds the kernel's address space from one table of regions. No page is in two of them. */
#include "kernel/mm/vm/kernel_map.h"

#include "kernel/cpu.h"
#include "kernel/fault.h"
#include "kernel/mm/vm/table.h"
#include "kernel/sections.h"
#include "lib/bits.h"

enum {
    CODE = OS_VM_READ | OS_VM_EXECUTE,
    CONSTANT = OS_VM_READ,
    DATA = OS_VM_READ | OS_VM_WRITE,
    DEVICE = DATA | OS_VM_DEVICE,
};

/* What of a region is mapped during boot. */
enum part { ALL, BUT_FIRST_PAGE, CPU_STACKS, WHERE_RAM_IS, WHERE_RAM_IS_NOT, TABLES_ONLY };

/* A region ends where the next starts. Pointers, as the linker's values are no constants to C. */
struct region {
    const char *name;
    const uintptr_t *start;
    unsigned flags;
    enum part part;
};

static const uintptr_t stack_area = STACK_AREA, device_area = DEVICE_AREA;
static const uintptr_t map_end = DEVICE_AREA + AREA_SIZE;

static const struct region regions[] = {
    {"text", &TEXT_START, CODE, ALL},
    {"rodata", &RODATA_START, CONSTANT, ALL},
    {"init", &INIT_TEXT_START, CODE, ALL},
    {"init", &INIT_DATA_START, DATA, ALL},
    {"data", &DATA_START, DATA, ALL},
    {"interrupt stack", &IRQ_STACK_GUARD, DATA, CONFIG_CPUS > 1 ? CPU_STACKS : BUT_FIRST_PAGE},
    {"main stack", &MAIN_STACK_GUARD, DATA, BUT_FIRST_PAGE},
    {"RAM", &HEAP_START, DATA, WHERE_RAM_IS},
    {"guarded stack", &stack_area, DATA, TABLES_ONLY},
    {"devices", &device_area, DEVICE, WHERE_RAM_IS_NOT},
    {NULL, &map_end, 0, ALL},
};

const uint64_t vm_device_limit = AREA_SIZE;

static INIT_CODE uint64_t *boot_table(void)
{
    return boot_alloc(PAGE_SIZE, PAGE_SIZE);
}

/* Maps the whole pages between two addresses, as far as they lie in the region. */
static INIT_CODE void map_part(const struct region *region, uintptr_t start, uintptr_t end)
{
    start = ALIGN_UP(MAX(start, *region->start), PAGE_SIZE);
    end = ALIGN_DOWN(MIN(end, *region[1].start), PAGE_SIZE);
    if (start >= end)
        return;

    const uint64_t physical =
        region->flags & OS_VM_DEVICE ? start - DEVICE_AREA : virt_to_phys((void *)start);
    const int result = vm_map(&kernel_space, start, physical, end - start, region->flags);

    if (result != OS_OK)
        panic("cannot map %s at %p: %s", region->name, (void *)start, os_strerror(result));
}

/* A window that also showed RAM would be a way to write the kernel's text. */
static INIT_CODE void map_around_ram(const struct region *region, const struct machine *machine)
{
    uint64_t from = 0;

    for (unsigned i = 0; i < machine->ram_count && machine->ram[i].base < AREA_SIZE; i++) {
        map_part(region, DEVICE_AREA + from, DEVICE_AREA + machine->ram[i].base);
        from = machine->ram[i].base + machine->ram[i].size;
    }
    map_part(region, DEVICE_AREA + from, UINTPTR_MAX);
}

/* The root must not change later, so it gets now each table that a stack may come to need. */
static INIT_CODE void add_tables(uintptr_t start, uintptr_t end)
{
    for (uintptr_t at = start; at < end; at += level_rest(at, ROOT_LEVEL)) {
        uint64_t *slot = &kernel_space.root[level_index(at, ROOT_LEVEL)];

        if (!pte_is_valid(*slot))
            *slot = pte_table(virt_to_phys(boot_table()));
    }
}

/* The last page of each row stays out, as a guard. */
static INIT_CODE void map_cpu_stacks(const struct region *region)
{
    for (unsigned i = 0; i < CONFIG_CPUS; i++) {
        map_part(region, (uintptr_t)irq_stacks[i], (uintptr_t)(irq_stacks + i + 1) - GUARD_SIZE);
        map_part(region, (uintptr_t)fault_stacks[i],
                 (uintptr_t)(fault_stacks + i + 1) - GUARD_SIZE);
    }
}

static INIT_CODE void map_region(const struct region *region, const struct machine *machine)
{
    if (region->part == ALL || region->part == BUT_FIRST_PAGE)
        map_part(region, *region->start + (region->part == ALL ? 0 : PAGE_SIZE), UINTPTR_MAX);
    if (CONFIG_CPUS > 1 && region->part == CPU_STACKS)
        map_cpu_stacks(region);
    if (region->part == WHERE_RAM_IS_NOT)
        map_around_ram(region, machine);
    for (unsigned i = 0; i < machine->ram_count; i++) {
        const uintptr_t start = (uintptr_t)phys_to_virt(machine->ram[i].base);
        const uintptr_t end = start + machine->ram[i].size;

        if (region->part == WHERE_RAM_IS)
            map_part(region, start, end);
        if (region->part == TABLES_ONLY)
            add_tables(start + AREA_SIZE, end + AREA_SIZE);
    }
}

INIT_CODE void vm_map_kernel(const struct machine *machine)
{
    vm_boot_table = boot_table;
    kernel_space.root = boot_table();
    for (const struct region *region = regions; region->name; region++)
        map_region(region, machine);
    vm_boot_table = NULL;
}

void vm_retire_init(void)
{
    const int result =
        vm_protect(&kernel_space, INIT_TEXT_START, INIT_TEXT_END - INIT_TEXT_START, DATA);

    if (result != OS_OK)
        panic("cannot take back the init code: %s", os_strerror(result));
}

void vm_name_mapping(os_vm_mapping_t *mapping)
{
    for (const struct region *region = regions; region->name; region++) {
        if (mapping->address >= *region->start && mapping->address < *region[1].start) {
            mapping->name = region->name;
            mapping->size = MIN(mapping->size, *region[1].start - mapping->address);
        }
    }
}

void *vm_stack_map(void *pages, size_t size)
{
    const uintptr_t stack = (uintptr_t)pages + AREA_SIZE;

    return vm_map(&kernel_space, stack, virt_to_phys(pages), size, DATA) ? NULL : (void *)stack;
}

/* It is unmapped as it was mapped, so nothing is split and nothing can fail. */
void vm_stack_unmap(void *stack, size_t size)
{
    vm_unmap(&kernel_space, (uintptr_t)stack, size);
}

const void *vm_linear(const void *address)
{
    const uintptr_t at = (uintptr_t)address;

    return at - STACK_AREA < AREA_SIZE ? (const void *)(at - AREA_SIZE) : address;
}
