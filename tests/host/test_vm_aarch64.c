/* The page-table walker with AArch64's entries. */
#define HOST_PTE "kernel/arch/aarch64/arch_pte.h"
#include "tests/host/vm_model.h"

static void entries_are_as_the_manual_has_them(void **state)
{
    (void)state;
    assert_int_equal(pte_table(0x80201000), 0x80201003);
    assert_int_equal(pte_leaf(0x80200000, OS_VM_READ | OS_VM_EXECUTE, 1), 0x0040000080200781);
    assert_int_equal(pte_leaf(0x80001000, USER_DATA, 0), 0x0060000080001f43);
    assert_int_equal(pte_leaf(0x1000, USER | OS_VM_EXECUTE, 0), 0x0020000000001fc3);
    assert_int_equal(pte_leaf(0, OS_VM_READ | OS_VM_WRITE | OS_VM_DEVICE, 2), 0x0060000000000405);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(entries_are_as_the_manual_has_them),
                                       WALKER_TESTS};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
