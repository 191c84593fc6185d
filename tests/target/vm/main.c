/* The kernel's own map, guarded stacks, and what is left of both without an MMU. */
#include <os/vm.h>

#include "check.h"
#include "kernel/sections.h"
#include "kernel/system.h"

enum { PAGE = 4096, CODE = OS_VM_READ | OS_VM_EXECUTE, DATA = OS_VM_READ | OS_VM_WRITE };

static os_vm_mapping_t page_at(uintptr_t address)
{
    os_vm_walk_t walk;

    CHECK_OK(os_vm_walk(OS_VM_KERNEL, address, &walk));
    return walk.page;
}

static void regions_have_their_rights(void)
{
    CHECK_EQUAL(page_at(0).size, 0);
    CHECK_EQUAL(page_at(TEXT_END - 1).flags, CODE);
    CHECK_EQUAL(page_at(RODATA_START).flags, OS_VM_READ);
    CHECK_EQUAL(page_at(INIT_TEXT_START).flags, DATA);
    CHECK_EQUAL(page_at(BSS_START).flags, DATA);
    CHECK_EQUAL(page_at(IRQ_STACK_GUARD).size, 0);
    CHECK_EQUAL(page_at(MAIN_STACK_GUARD).size, 0);
    CHECK_EQUAL(page_at(HEAP_START + (4 << 20)).page_size, 2 << 20);
    CHECK_EQUAL(page_at((uintptr_t)os_vm_map_device(this_machine.console.base, 8)).flags,
                DATA | OS_VM_DEVICE);
}

static void no_alias_makes_code_writable(void)
{
    const uint64_t start = page_at(TEXT_START).physical, end = start + RODATA_END - TEXT_START;
    os_vm_mapping_t mapping = {0};
    size_t executable = 0;

    while (os_vm_next(OS_VM_KERNEL, mapping.address + mapping.size, &mapping) == OS_OK) {
        CHECK(!(mapping.flags & OS_VM_USER) && *mapping.name);
        if (mapping.flags & OS_VM_WRITE)
            CHECK(mapping.physical >= end || mapping.physical + mapping.size <= start);
        if (mapping.flags & OS_VM_EXECUTE)
            executable += mapping.size;
    }
    CHECK_EQUAL(executable, TEXT_END - TEXT_START);
}

static void devices_are_within_reach(void)
{
    /* For each UART, a register with bits that its driver is known to have left set. */
    static const struct {
        uint8_t word, bits;
    } known[] = {[UART_SIFIVE] = {2, 0x01}, [UART_PL011] = {12, 0x01}, [UART_BCM_MINI] = {8, 0x03}};
    enum { SCRATCH = 7 }; /* the 16550 has a register that does nothing */
    volatile uint8_t *uart = os_vm_map_device(this_machine.console.base, 64);
    const unsigned kind = this_machine.console.kind;

    if (kind == UART_NS16550) {
        uart[SCRATCH] = 0x5a;
        CHECK_EQUAL(uart[SCRATCH], 0x5a);
    } else {
        CHECK(((volatile uint32_t *)uart)[known[kind].word] & known[kind].bits);
    }
    CHECK(!os_vm_map_device(this_machine.console.base, 0));
    CHECK(!os_vm_map_device(this_machine.ram[0].base - 1, 2));
    CHECK(!os_vm_map_device(UINT64_MAX - 1, 4));
}

static int use_guarded_stack(void *arg)
{
    const uintptr_t bottom = (uintptr_t)os_task_self()->stack_bottom;

    (void)arg;
    CHECK_EQUAL(page_at(bottom - 1).size, 0);
    CHECK_EQUAL(page_at(bottom).flags, DATA);
    CHECK_OK(os_sleep(OS_US(100)));
    return 7;
}

static void guarded_stacks_come_and_go(void)
{
    os_task_config_t config = {.entry = use_guarded_stack, .flags = OS_TASK_GUARDED};
    os_task_t *first = spawn_with(config), *second = spawn_with(config);
    const uintptr_t bottom = (uintptr_t)first->stack_bottom;

    CHECK_EQUAL(join(first), 7);
    CHECK_EQUAL(page_at(bottom).size, 0);
    CHECK_EQUAL(join(second), 7);
    config.stack_size = 5 << 20;
    CHECK_EQUAL(join(spawn_with(config)), 7);
    config = (os_task_config_t){.entry = note_and_end,
                                .arg = (void *)"d",
                                .priority = LOW,
                                .flags = OS_TASK_GUARDED,
                                .affinity = OS_CPU(0)};
    CHECK_OK(os_task_create(NULL, &config));
    settle();
    CHECK_NOTES("d");
}

static void a_domain_pays_for_a_guarded_stack(void)
{
    os_task_config_t config = {
        .entry = use_guarded_stack, .flags = OS_TASK_GUARDED, .stack_size = 2 * PAGE - 256};

    CHECK_OK(os_domain_create(&config.domain, "guarded", 3, 0));

    os_task_t *task = spawn_with(config);

    CHECK_EQUAL(os_task_create(NULL, &config), OS_ENOMEM);
    CHECK_EQUAL(join(task), 7);
    CHECK_OK(os_domain_destroy(config.domain));
}

static void wrong_arguments(void)
{
    static char stack[PAGE];
    const os_task_config_t config = {.entry = use_guarded_stack, .flags = OS_TASK_GUARDED};
    os_vm_mapping_t mapping;
    os_vm_walk_t walk;
    os_task_t task;

    CHECK_EQUAL(os_task_init(&task, stack, PAGE, &config), CONFIG_MMU ? OS_EINVAL : OS_ENOTSUP);
    CHECK_EQUAL(os_vm_next(999, 0, &mapping), CONFIG_MMU ? OS_ENOENT : OS_ENOTSUP);
    CHECK_EQUAL(os_vm_walk(999, 0, &walk), CONFIG_MMU ? OS_ENOENT : OS_ENOTSUP);
    CHECK_EQUAL(os_vm_next(OS_VM_KERNEL, 0, NULL), CONFIG_MMU ? OS_EINVAL : OS_ENOTSUP);
    if (!CONFIG_MMU)
        CHECK_EQUAL(os_task_create(NULL, &config), OS_ENOTSUP);
}

int main(void)
{
    RUN(devices_are_within_reach);
    RUN(wrong_arguments);
    if (CONFIG_MMU) {
        RUN(regions_have_their_rights);
        RUN(no_alias_makes_code_writable);
        RUN(guarded_stacks_come_and_go);
        RUN(a_domain_pays_for_a_guarded_stack);
    }
    return 0;
}
