/* What a board without an MMU gets in place of virtual memory. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "kernel/mm/no_vm/no_vm.c" /* NOLINT(bugprone-suspicious-include) */

static void addresses_are_physical_and_nothing_is_mapped(void **state)
{
    char pages[16];
    os_vm_mapping_t mapping;
    os_vm_walk_t walk;

    (void)state;
    vm_retire_init();
    assert_null(vm_stack_map(pages, sizeof(pages)));
    vm_stack_unmap(pages, sizeof(pages));
    assert_ptr_equal(vm_linear(pages + 3), pages + 3);
    assert_int_equal(os_vm_next(0, 0, &mapping), OS_ENOTSUP);
    assert_int_equal(os_vm_walk(0, 0, &walk), OS_ENOTSUP);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_physical_and_nothing_is_mapped)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
