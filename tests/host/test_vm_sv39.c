/* The page-table walker with Sv39's entries. */
#define HOST_PTE "kernel/arch/riscv/supervisor/arch_pte.h"
#include "tests/host/vm_model.h"

static void entries_are_as_the_manual_has_them(void **state)
{
    (void)state;
    assert_int_equal(pte_table(0x80201000), 0x20080401);
    assert_int_equal(pte_leaf(0x80200000, OS_VM_READ | OS_VM_EXECUTE, 1), 0x200800eb);
    assert_int_equal(pte_leaf(0x80001000, USER_DATA, 0), 0x200004d7);
    assert_int_equal(pte_leaf(0, OS_VM_READ | OS_VM_WRITE | OS_VM_DEVICE, 2), 0x1e7);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(entries_are_as_the_manual_has_them),
                                       WALKER_TESTS};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
