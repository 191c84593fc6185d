/* With DEBUG=1, a heap finds a write to any byte of a freed allocation. */
#undef CONFIG_DEBUG
#define CONFIG_DEBUG 1

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "kernel/mm/heap_core.c"
#include "kernel/mm/heap_inspect.c"
/* NOLINTEND(bugprone-suspicious-include) */

#include "tests/host/support/faults.h"

#include <stdarg.h>

#include <cmocka.h>

enum { SIZE = 104 };

static void write_after_free(size_t offset)
{
    static _Alignas(16) char buffer[2048];
    struct os_heap_core *heap = heap_create(buffer, sizeof buffer, 12345);
    static jmp_buf fatal;

    heap_shelve(heap, heap_add(heap, buffer, sizeof buffer, heap_core_size(sizeof buffer)));

    char *freed = heap_take(heap, SIZE), *next = heap_take(heap, SIZE);

    heap_give(heap, freed);
    assert_null(heap_check(heap));
    freed[offset] ^= 0x40;
    assert_non_null(heap_check(heap));
    host_faults.on_fatal = &fatal;
    if (!setjmp(fatal)) {
        heap_give(heap, next);
        heap_take(heap, SIZE);
        fail_msg("byte %zu went unnoticed", offset);
    }
    assert_string_equal(host_faults.cause, "write after free");
    assert_in_range((const char *)host_faults.address - freed, 0, offset);
}

static void every_byte_is_watched(void **state)
{
    (void)state;
    for (size_t offset = 0; offset < SIZE; offset++)
        write_after_free(offset);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_byte_is_watched)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
