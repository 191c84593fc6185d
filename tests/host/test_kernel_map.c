/* The kernel's own map, of an invented image in a machine with two banks of RAM. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define HOST_PTE "kernel/arch/riscv/supervisor/arch_pte.h"
/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "kernel/error.c"
#include "kernel/mm/vm/change.c"
#include "kernel/mm/vm/lookup.c"
#include "kernel/mm/vm/table.c"
#include "tests/host/support/fake_ram.h"

#define MIB ((size_t)1 << 20)
#define IMAGE(page) (VM_KERNEL_START + (page)*PAGE_SIZE)
#define LINEAR_OFFSET (VM_KERNEL_START - FAKE_RAM_BASE)

/* The tables lie in the host's memory, but all that they map lies where it would on a board. */
static uint64_t any_to_phys(const void *address)
{
    return (uintptr_t)address >= VM_KERNEL_START ? (uintptr_t)address - LINEAR_OFFSET
                                                 : virt_to_phys(address);
}
#define virt_to_phys any_to_phys
#define phys_to_virt(physical) ((void *)((physical) + LINEAR_OFFSET))

/* In place of kernel/cpu.h, which needs an architecture. One CPU's map does not use these. */
#define KERNEL_CPU_H
#define GUARD_SIZE PAGE_SIZE
static char irq_stacks[1][1], fault_stacks[1][1];

#include "kernel/mm/vm/kernel_map.c"
/* NOLINTEND(bugprone-suspicious-include) */

const uintptr_t TEXT_START = IMAGE(0), RODATA_START = IMAGE(4), INIT_TEXT_START = IMAGE(6),
                INIT_TEXT_END = IMAGE(7), INIT_DATA_START = IMAGE(7), DATA_START = IMAGE(8),
                IRQ_STACK_GUARD = IMAGE(10), MAIN_STACK_GUARD = IMAGE(12), HEAP_START = IMAGE(16);

static const struct machine machine = {
    .ram = {{FAKE_RAM_BASE, 4 * MIB}, {FAKE_RAM_BASE + 1024 * MIB, 2 * MIB}}, .ram_count = 2};

void arch_vm_activate(const struct vm_space *space)
{
    (void)space;
}

bool arch_vm_is_active(const struct vm_space *space)
{
    return space == &kernel_space;
}

void arch_vm_flush(const struct vm_space *space)
{
    (void)space;
}

void arch_vm_sync_code(const void *code, size_t size)
{
    (void)code;
    (void)size;
}

static int start(void **state)
{
    (void)state;
    fake_ram_map(4 * MIB);
    boot_add_ram(FAKE_RAM_BASE, 4 * MIB);
    vm_map_kernel(&machine);
    mm_init();
    return 0;
}

static void expect_mapped(uintptr_t address, uint64_t physical, unsigned flags, const char *name)
{
    os_vm_mapping_t mapping;

    assert_int_equal(vm_next(&kernel_space, address, &mapping), OS_OK);
    vm_name_mapping(&mapping);
    assert_int_equal(mapping.address, address);
    assert_int_equal(mapping.physical, physical);
    assert_int_equal(mapping.flags, flags);
    assert_string_equal(mapping.name, name);
}

static void expect_image(unsigned page, unsigned flags, const char *name)
{
    expect_mapped(IMAGE(page), FAKE_RAM_BASE + page * PAGE_SIZE, flags, name);
}

static void expect_hole(uintptr_t address)
{
    uint64_t physical;

    assert_int_equal(vm_translate(&kernel_space, address, 0, &physical), OS_ENOENT);
}

static void each_section_has_its_rights_and_each_stack_a_guard(void **state)
{
    (void)state;
    expect_image(3, CODE, "text");
    expect_image(4, CONSTANT, "rodata");
    expect_image(6, CODE, "init");
    expect_image(8, DATA, "data");
    expect_hole(IRQ_STACK_GUARD);
    expect_image(11, DATA, "interrupt stack");
    expect_hole(MAIN_STACK_GUARD);
    expect_image(13, DATA, "main stack");
    vm_retire_init();
    expect_image(6, DATA, "init");
}

static void ram_and_devices_never_overlap(void **state)
{
    (void)state;
    for (const struct range *bank = machine.ram; bank != machine.ram + 2; bank++) {
        const uint64_t end = bank->base + bank->size, before = bank->base - PAGE_SIZE;

        expect_mapped(LINEAR_OFFSET + end - PAGE_SIZE, end - PAGE_SIZE, DATA, "RAM");
        expect_hole(LINEAR_OFFSET + end);
        expect_mapped(DEVICE_AREA + before, before, DEVICE, "devices");
        expect_hole(DEVICE_AREA + bank->base);
        expect_hole(DEVICE_AREA + end - 1);
        expect_mapped(DEVICE_AREA + end, end, DEVICE, "devices");
    }
}

static void a_stack_is_a_second_view_of_its_pages(void **state)
{
    char *pages = (char *)IMAGE(100), *stack = vm_stack_map(pages, 2 * PAGE_SIZE);

    (void)state;
    expect_mapped((uintptr_t)stack, FAKE_RAM_BASE + 100 * PAGE_SIZE, DATA, "guarded stack");
    expect_hole((uintptr_t)stack - 1);
    assert_ptr_equal(vm_linear(stack + 5), pages + 5);
    assert_ptr_equal(vm_linear(pages), pages);
    vm_stack_unmap(stack, 2 * PAGE_SIZE);
    expect_hole((uintptr_t)stack);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(each_section_has_its_rights_and_each_stack_a_guard, start),
        cmocka_unit_test_setup(ram_and_devices_never_overlap, start),
        cmocka_unit_test_setup(a_stack_is_a_second_view_of_its_pages, start),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
