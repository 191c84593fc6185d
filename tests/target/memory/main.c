/* The allocators on the target: their layers, domains, misuse and contention. */
#include <os/malloc.h>

#include "check.h"
#include "suite.h"

static void half_of_free_ram_is_one_allocation(void)
{
    const size_t size = free_bytes() / 2;
    volatile char *half = os_malloc(size);

    CHECK(half && os_malloc_usable_size((const void *)half) >= size);
    half[0] = 1;
    half[size - 1] = 2;
    CHECK(half[0] == 1 && half[size - 1] == 2);
    CHECK(free_bytes() <= size);
    os_free((void *)half);
}

int main(void)
{
    RUN(half_of_free_ram_is_one_allocation);
    test_domains();
    test_contention();
    test_misuse();
    return 0;
}
