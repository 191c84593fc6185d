/* mem, alloc and free: counting memory, and taking it from the block layer by hand. */
#include "command.h"

#include <os/block.h>
#include <os/console.h>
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
    size_t held = 0;

    (void)args;
    os_page_stats(&pages);
    os_block_stats(&blocks);
    for (const struct allocation *each = allocations; each; each = each->next)
        held++;

    os_printf("pages:  %zu free, %zu used, %zu reserved, %zu total (%zu bytes each)\n", pages.free,
              pages.used, pages.reserved, pages.total, os_page_size());
    os_printf("blocks: %zu free, %zu used, in %zu page%s (%d bytes each)\n", blocks.free,
              blocks.used, blocks.pages, plural(blocks.pages), OS_BLOCK_SIZE);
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

static void allocate(char *const args[])
{
    uintptr_t size;

    if (!command_number(args[0], &size))
        return;
    if (size == 0) {
        os_printf("error: the size must be at least 1 byte\n");
        return;
    }

    struct allocation *allocation = os_block_alloc(size);

    if (!allocation) {
        os_printf("error: out of memory: no run of %zu bytes among the %zu that are free\n",
                  (size_t)size, memory_free_bytes());
        return;
    }
    allocation->next = allocations;
    allocations = allocation;

    size_t blocks = os_block_size(allocation) / OS_BLOCK_SIZE;

    os_printf("%p: %zu byte%s in %zu block%s, flags", (void *)allocation, (size_t)size,
              plural(size), blocks, plural(blocks));
    print_flags((const char *)allocation, blocks);
}

static void explain_refusal(uintptr_t address)
{
    for (struct allocation *each = allocations; each; each = each->next) {
        if (address - (uintptr_t)each < os_block_size(each)) {
            os_printf("error: 0x%zx is not the start of its allocation; %p is\n", (size_t)address,
                      (void *)each);
            return;
        }
    }
    os_printf("error: 0x%zx was not allocated by this shell, or is already free\n",
              (size_t)address);
}

/* The block layer would as gladly free a task's stack, so only listed addresses reach it. */
static void release(char *const args[])
{
    struct allocation **link = &allocations;
    uintptr_t address;

    if (!command_number(args[0], &address))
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
    {"free", "ADDR", "give back what alloc took", 1, 1, release},
    {0},
};
