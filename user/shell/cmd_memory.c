/* mem, alloc, malloc and free: counting memory, and taking it by hand. */
#include "command.h"
#include "held.h"

#include <os/block.h>
#include <os/console.h>
#include <os/malloc.h>
#include <os/page.h>

enum { FLAGS_AT_EACH_END = 16 }; /* the middle of a longer allocation is left out */

/* What `alloc` made is listed through the allocations themselves, so the list has no limit. */
struct allocation {
    struct allocation *next;
};

static struct allocation *allocations;

size_t memory_free_bytes(void)
{
    os_page_stats_t pages;
    os_block_stats_t blocks;

    os_page_stats(&pages);
    os_block_stats(&blocks);
    return pages.free * os_page_size() + blocks.free * OS_BLOCK_SIZE;
}

static void mem(char *const args[])
{
    os_page_stats_t pages;
    os_block_stats_t blocks;
    os_malloc_stats_t general;
    size_t held = held_count();

    (void)args;
    os_page_stats(&pages);
    os_block_stats(&blocks);
    os_malloc_stats(&general);
    for (const struct allocation *each = allocations; each; each = each->next)
        held++;

    os_printf("pages:  %zu free, %zu used, %zu reserved, %zu total (%zu bytes each)\n", pages.free,
              pages.used, pages.reserved, pages.total, os_page_size());
    os_printf("blocks: %zu free, %zu used, in %zu page%s (%d bytes each)\n", blocks.free,
              blocks.used, blocks.pages, plural(blocks.pages), OS_BLOCK_SIZE);
    os_printf("malloc: %zu bytes used\n", general.used);
    os_printf("free:   %zu bytes\n", memory_free_bytes());
    os_printf("shell:  %zu allocation%s\n", held, plural(held));
}

static void print_flags(const char *start, size_t blocks)
{
    for (size_t i = 0; i < blocks; i++) {
        if (i == FLAGS_AT_EACH_END && blocks - i > FLAGS_AT_EACH_END) {
            os_printf(" ...");
            i = blocks - FLAGS_AT_EACH_END;
        }
        int flags = os_block_flags(start + i * OS_BLOCK_SIZE);

        os_printf(" %d%d", flags >> 1, flags & 1);
    }
    os_printf("\n");
}

static bool read_size(const char *word, uintptr_t *size)
{
    if (!command_number(word, size))
        return false;
    if (*size == 0)
        os_printf("error: the size must be at least 1 byte\n");
    return *size != 0;
}

static void explain_shortage(size_t size)
{
    os_printf("error: out of memory: no run of %zu bytes among the %zu that are free\n", size,
              memory_free_bytes());
}

static void allocate(char *const args[])
{
    uintptr_t size;

    if (!read_size(args[0], &size))
        return;

    struct allocation *allocation = os_block_alloc(size);

    if (!allocation) {
        explain_shortage(size);
        return;
    }
    allocation->next = allocations;
    allocations = allocation;

    size_t blocks = os_block_size(allocation) / OS_BLOCK_SIZE;

    os_printf("%p: %zu byte%s in %zu block%s, flags", (void *)allocation, (size_t)size,
              plural(size), blocks, plural(blocks));
    print_flags((const char *)allocation, blocks);
}

/* With DEBUG=1 the first block starts before the address that malloc gives. */
static void describe_blocks(const char *allocation)
{
    const char *first = allocation - (uintptr_t)allocation % OS_BLOCK_SIZE;
    size_t blocks = 1;

    while (os_block_flags(first + (blocks - 1) * OS_BLOCK_SIZE) == OS_BLOCK_TAKEN)
        blocks++;
    os_printf("block layer, in %zu block%s, flags", blocks, plural(blocks));
    print_flags(first, blocks);
}

static void describe_source(const void *allocation)
{
    const os_malloc_layer_t layer = os_malloc_layer(allocation);
    os_page_info_t run;

    if (layer == OS_MALLOC_BLOCK)
        describe_blocks(allocation);
    else if (layer == OS_MALLOC_PAGE && os_page_info(allocation, &run) == OS_OK)
        os_printf("page layer, in %zu page%s\n", run.count, plural(run.count));
    else
        os_printf("%s layer, %zu usable\n", layer == OS_MALLOC_SLAB ? "slab" : "heap",
                  os_malloc_usable_size(allocation));
}

static void allocate_anywhere(char *const args[])
{
    uintptr_t size;

    if (!read_size(args[0], &size))
        return;

    void *allocation = os_malloc(size);

    if (!allocation || !held_add(allocation)) {
        os_free(allocation);
        explain_shortage(size);
        return;
    }
    os_printf("%p: %zu byte%s from the ", allocation, (size_t)size, plural(size));
    describe_source(allocation);
}

static void explain_refusal(uintptr_t address)
{
    void *start = held_around(address);

    for (struct allocation *each = allocations; each; each = each->next)
        if (address - (uintptr_t)each < os_block_size(each))
            start = each;
    if (start)
        os_printf("error: 0x%zx is not the start of its allocation; %p is\n", (size_t)address,
                  start);
    else
        os_printf("error: 0x%zx was not allocated by this shell, or is already free\n",
                  (size_t)address);
}

static bool release_from_malloc(uintptr_t address)
{
    void *allocation = held_around(address);

    if (!allocation || (uintptr_t)allocation != address)
        return false;

    const size_t size = os_malloc_usable_size(allocation);

    os_printf("freed %zu byte%s at %p\n", size, plural(size), allocation);
    held_remove(allocation);
    os_free(allocation);
    return true;
}

/* The block layer would as gladly free a task's stack, so only listed addresses reach it. */
static void release(char *const args[])
{
    struct allocation **link = &allocations;
    uintptr_t address;

    if (!command_number(args[0], &address) || release_from_malloc(address))
        return;
    while (*link && (uintptr_t)*link != address)
        link = &(*link)->next;
    if (!*link) {
        explain_refusal(address);
        return;
    }

    struct allocation *allocation = *link;
    size_t blocks = os_block_size(allocation) / OS_BLOCK_SIZE;

    *link = allocation->next;
    os_block_free(allocation);
    os_printf("freed %zu block%s at 0x%zx\n", blocks, plural(blocks), (size_t)address);
}

const struct command memory_commands[] = {
    {"mem", "", "count the free and used memory of each layer", 0, 0, mem},
    {"alloc", "SIZE", "take SIZE bytes from the block layer, and show their flags", 1, 1, allocate},
    {"malloc", "SIZE", "take SIZE bytes from malloc, and say which layer served them", 1, 1,
     allocate_anywhere},
    {"free", "ADDR", "give back what alloc or malloc took", 1, 1, release},
    {0},
};
