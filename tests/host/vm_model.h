/*
 * The walker against a list of ranges, for whichever encoding HOST_PTE names. Each random change is
 * first tried with no table to spare, then with one, and so on: so every allocation fails once.
 */
#ifndef TESTS_HOST_VM_MODEL_H
#define TESTS_HOST_VM_MODEL_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

/* NOLINTBEGIN(bugprone-suspicious-include): they are compiled once for each encoding */
#include "kernel/mm/vm/change.c"
#include "kernel/mm/vm/lookup.c"
#include "kernel/mm/vm/table.c"
/* NOLINTEND(bugprone-suspicious-include) */
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/model.h"

#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

enum { USER = OS_VM_READ | OS_VM_USER, USER_DATA = USER | OS_VM_WRITE };

/* Changes start and end only at these edges, so the model needs one cell between each two. */
enum { CELLS = 3 * 4 * 4 };

static uintptr_t edge(size_t n)
{
    static const size_t steps[] = {0, 1, 2, 511};

    return GIB + n / 16 * GIB + steps[n / 4 % 4] * 2 * MIB + steps[n % 4] * PAGE_SIZE;
}

static struct cell {
    uint64_t offset; /* physical less virtual */
    unsigned flags;  /* 0 if it is not mapped */
} cells[CELLS];

static struct vm_space subject;
static os_domain_t domain;
static const struct vm_space *active;
static size_t flushes, synced, breaks;
static uintptr_t watched; /* counts in `breaks` the flushes during which it is not mapped */

void arch_vm_activate(const struct vm_space *space)
{
    active = space;
}

bool arch_vm_is_active(const struct vm_space *space)
{
    return active == space;
}

void arch_vm_flush(const struct vm_space *space)
{
    uint64_t physical;

    flushes++;
    breaks += watched && vm_translate(space, watched, 0, &physical) != OS_OK;
}

void arch_vm_sync_code(const void *code, size_t size)
{
    (void)code;
    synced += size;
}

static int start(void **state)
{
    (void)state;
    fake_ram_boot(4 * MIB);
    memset(cells, 0, sizeof(cells));
    watched = breaks = 0;
    kernel_space.root = table_alloc(&kernel_space);
    kernel_space.root[256] = pte_table(virt_to_phys(table_alloc(&kernel_space)));
    domain = (os_domain_t){0};
    return os_domain_init(&domain, "tables", 0, SIZE_MAX) || vm_space_init(&subject, &domain);
}

/* NOLINTNEXTLINE(misc-no-recursion): three levels */
static size_t count_tables(const uint64_t *table, unsigned level)
{
    size_t tables = 1, entries = 0;

    for (unsigned i = 0; i < (level == ROOT_LEVEL ? 256 : TABLE_ENTRIES); i++) {
        entries += pte_is_valid(table[i]);
        if (pte_is_table(table[i], level))
            tables += count_tables(table_below(table[i]), level - 1);
        else
            REQUIRE(level_offset(pte_address(table[i]), level) == 0);
    }
    REQUIRE(entries == page_of(table)->entries && (entries != 0 || level == ROOT_LEVEL));
    return tables;
}

static void compare_at(uintptr_t address, struct cell cell)
{
    uint64_t physical = 0;
    os_vm_walk_t walk;

    vm_walk(&subject, address, &walk);
    REQUIRE(walk.page.flags == cell.flags);
    REQUIRE(vm_translate(&subject, address, cell.flags, &physical) == (cell.flags ? 0 : OS_ENOENT));
    REQUIRE(!cell.flags || physical == address + cell.offset);
    REQUIRE(!cell.flags || vm_translate(&subject, address, OS_VM_DEVICE, &physical) == OS_EPERM);
}

static void compare(void)
{
    for (size_t n = 0; n < CELLS; n++) {
        compare_at(edge(n), cells[n]);
        compare_at(edge(n) + model_below(edge(n + 1) - edge(n)), cells[n]);
        compare_at(edge(n + 1) - 1, cells[n]);
    }
    REQUIRE(count_tables(subject.root, ROOT_LEVEL) == domain.used);
    REQUIRE(!host_irq_masked);
}

static void compare_listing(void)
{
    os_vm_mapping_t mapping = {0};
    size_t bytes = 0;

    while (vm_next(&subject, mapping.address + mapping.size, &mapping) == OS_OK) {
        const struct cell said = {mapping.physical - mapping.address, mapping.flags};

        compare_at(mapping.address, said);
        compare_at(mapping.address + mapping.size - 1, said);
        bytes += mapping.size;
    }
    for (size_t n = 0; n < CELLS; n++)
        bytes -= cells[n].flags ? edge(n + 1) - edge(n) : 0;
    REQUIRE(bytes == 0);
}

struct change {
    enum { MAP, UNMAP, PROTECT } kind;
    size_t first, end;
    struct cell cell;
};

static struct change random_change(void)
{
    static const unsigned flags[] = {USER, USER_DATA, USER | OS_VM_EXECUTE};
    static const size_t grains[] = {1, 4, 16};
    const size_t grain = grains[model_below(3)], first = model_below(CELLS / grain) * grain;
    const size_t length = (1 + model_below(6)) * grain, end = MIN(first + length, CELLS);
    /* An offset that rules out large pages is kept for short ranges. */
    const size_t level = edge(end) - edge(first) > 8 * MIB ? 1 + model_below(2) : model_below(3);

    return (struct change){model_below(3), first, end, {level_size(level), flags[model_below(3)]}};
}

static int attempt(const struct change *change)
{
    const uintptr_t address = edge(change->first), size = edge(change->end) - address;

    if (change->kind == MAP)
        return vm_map(&subject, address, address + change->cell.offset, size, change->cell.flags);
    return change->kind == UNMAP ? vm_unmap(&subject, address, size)
                                 : vm_protect(&subject, address, size, change->cell.flags);
}

static int apply_to_model(const struct change *change)
{
    for (size_t n = change->first; n < change->end; n++)
        if (change->kind == (cells[n].flags ? MAP : PROTECT))
            return change->kind == MAP ? OS_EBUSY : OS_ENOENT;
    for (size_t n = change->first; n < change->end; n++) {
        if (change->kind == MAP)
            cells[n] = change->cell;
        else
            cells[n].flags = change->kind == UNMAP ? 0 : change->cell.flags;
    }
    return OS_OK;
}

static void follows_the_model(void **state)
{
    size_t failures = 0;

    (void)state;
    model_seed(7);
    for (int round = 0; round < 1500; round++) {
        const struct change change = random_change();
        const size_t tables = domain.used, flushed = flushes, code = synced;
        int result;

        for (domain.extra = tables; (result = attempt(&change)) == OS_ENOMEM; domain.extra++) {
            REQUIRE(domain.used == tables);
            compare();
            failures++;
        }
        REQUIRE(result == apply_to_model(&change));
        REQUIRE(result == OS_OK ? flushes > flushed : domain.used == tables);
        if (result == OS_OK && change.kind != UNMAP && change.cell.flags & OS_VM_EXECUTE)
            REQUIRE(synced - code >= edge(change.end) - edge(change.first));
        compare();
        compare_listing();
    }
    assert_true(failures > 500);
    vm_activate(&subject);
    vm_space_destroy(&subject);
    assert_int_equal(domain.used, 0);
    assert_ptr_equal(active, &kernel_space);
    REQUIRE_SOUND(os_page_check());
}

static size_t page_size_at(uintptr_t address)
{
    os_vm_walk_t walk;

    vm_walk(&subject, address, &walk);
    return walk.page.size;
}

static void large_pages_are_used_and_split(void **state)
{
    (void)state;
    assert_int_equal(vm_map(&subject, GIB, GIB, GIB + 2 * MIB + PAGE_SIZE, USER_DATA), OS_OK);
    assert_int_equal(page_size_at(GIB), GIB);
    assert_int_equal(page_size_at(2 * GIB), 2 * MIB);
    assert_int_equal(page_size_at(2 * GIB + 2 * MIB), PAGE_SIZE);
    watched = GIB;
    assert_int_equal(vm_protect(&subject, GIB + PAGE_SIZE, PAGE_SIZE, USER), OS_OK);
    assert_int_equal(breaks, PTE_BREAK_BEFORE_MAKE ? 2 : 0);
    assert_int_equal(page_size_at(GIB), PAGE_SIZE);
    assert_int_equal(page_size_at(GIB + 2 * MIB), 2 * MIB);
    assert_int_equal(vm_unmap(&subject, 0, VM_USER_END), OS_OK);
    assert_int_equal(domain.used, 1);
}

static void wrong_arguments_are_refused(void **state)
{
    const uintptr_t last = VM_USER_END - PAGE_SIZE;
    uint64_t physical;

    (void)state;
    assert_int_equal(vm_map(&subject, 0, 0, PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB + 1, 0, PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, 1, PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, 0, 0, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, 0, -PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, -PAGE_SIZE, 2 * PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, last, 0, 2 * PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, 0, PAGE_SIZE, USER_DATA | OS_VM_EXECUTE), OS_EINVAL);
    assert_int_equal(vm_map(&subject, GIB, 0, PAGE_SIZE, OS_VM_READ), OS_EINVAL);
    assert_int_equal(vm_unmap(&subject, VM_KERNEL_START, PAGE_SIZE), OS_EINVAL);
    assert_int_equal(vm_map(&subject, last, 0, PAGE_SIZE, USER), OS_OK);
    assert_int_equal(vm_translate(&subject, last + 2 * VM_USER_END, 0, &physical), OS_ENOENT);
}

static void the_kernels_root_is_shared_and_fixed(void **state)
{
    const uint64_t shared = PTE_ONE_ROOT ? kernel_space.root[256] : 0;
    uint64_t physical;

    (void)state;
    assert_int_equal(subject.root[256], shared);
    assert_int_equal(vm_map(&kernel_space, VM_KERNEL_START + GIB, 0, GIB, OS_VM_READ), OS_EINVAL);
    assert_int_equal(vm_map(&kernel_space, VM_KERNEL_START, 0, PAGE_SIZE, USER), OS_EINVAL);
    assert_int_equal(vm_map(&kernel_space, VM_KERNEL_START, 0, PAGE_SIZE, OS_VM_READ), OS_OK);
    assert_int_equal(vm_translate(&subject, VM_KERNEL_START, 0, &physical), OS_ENOENT);
}

#define WALKER_TESTS                                                   \
    cmocka_unit_test_setup(follows_the_model, start),                  \
        cmocka_unit_test_setup(large_pages_are_used_and_split, start), \
        cmocka_unit_test_setup(wrong_arguments_are_refused, start),    \
        cmocka_unit_test_setup(the_kernels_root_is_shared_and_fixed, start)

#endif
