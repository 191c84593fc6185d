/* One allocation and its free, then a few more, to follow in GDB with docs/debugging.md. */
#include <os/block.h>
#include <os/console.h>
#include <os/malloc.h>
#include <os/page.h>
#include <stdlib.h>

enum { ORDER = 3 };

/* Takes the scraps that boot has left, so that the next request splits a chunk of ORDER. */
static void use_up_scraps(void)
{
    os_block_stats_t blocks;
    os_page_stats_t pages;

    while (os_block_stats(&blocks) == OS_OK && blocks.free != 0)
        os_block_alloc(1);
    for (unsigned order = 0; order < ORDER; order++)
        while (os_page_stats(&pages) == OS_OK && pages.free_chunks[order] != 0)
            os_page_alloc_order(order, 0);
    if (pages.free_chunks[ORDER] == 0)
        os_page_alloc_order(ORDER, 0); /* which leaves its buddy free */
}

/* Not inlined, so that GDB can stop at its start. */
static __attribute__((noinline)) void one_allocation(void)
{
    char *text = malloc(513);

    os_printf("513 bytes at %p, with room for %zu\n", text, os_malloc_usable_size(text));
    free(text);
    os_malloc_trim(); /* finishes what the free has put off */
}

/* Leaves a heap with holes in it, to look at. */
static void several_allocations(void)
{
    static const size_t sizes[] = {513, 1500, 700, 3000, 1000, 2000, 4500, 800};
    static void *live[sizeof sizes / sizeof *sizes];

    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++)
        live[i] = malloc(sizes[i]);
    free(live[1]);
    free(live[4]);
}

int main(void)
{
    use_up_scraps();
    one_allocation();
    several_allocations();
    return 0;
}
