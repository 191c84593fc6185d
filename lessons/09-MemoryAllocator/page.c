/* A first-fit allocator. The heap begins with a table of flags, and the blocks follow. */
#include "page.h"

#include "mem.h"
#include "print.h"
#include "spinlock.h"

uint8_t *block_flags;
static char *blocks;
static size_t block_count;
static struct spinlock heap_lock;

static void print_section(const char *name, unsigned long start, unsigned long end)
{
    print("%s 0x%lx -> 0x%lx\n", name, start, end);
}

void page_init(void)
{
    print_section("TEXT:  ", TEXT_START, TEXT_END);
    print_section("RODATA:", RODATA_START, RODATA_END);
    print_section("DATA:  ", DATA_START, DATA_END);
    print_section("BSS:   ", BSS_START, BSS_END);
    print_section("STACK: ", STACK_START, STACK_END);
    print_section("HEAP:  ", HEAP_START, HEAP_END);

    /* A block costs its size and a byte of flags. Counting back from the end aligns them all. */
    block_count = (HEAP_END - HEAP_START) / (BLOCK_SIZE + 1);
    block_flags = (uint8_t *)HEAP_START;
    blocks = (char *)(HEAP_END - block_count * BLOCK_SIZE);
    for (size_t i = 0; i < block_count; i++)
        block_flags[i] = BLOCK_FREE;
}

/* Returns where the first run of so many free blocks starts, or block_count if there is none. */
static size_t first_fit(size_t needed)
{
    size_t run = 0;

    for (size_t i = 0; i < block_count; i++) {
        run = block_flags[i] == BLOCK_FREE ? run + 1 : 0;
        if (run == needed)
            return i + 1 - needed;
    }
    return block_count;
}

void *malloc(size_t size)
{
    if (size == 0)
        return NULL;
    size_t needed = (size - 1) / BLOCK_SIZE + 1; /* rounds up, and cannot overflow */
    void *memory = NULL;

    spin_lock(&heap_lock);
    size_t first = first_fit(needed);
    if (first < block_count) {
        for (size_t i = 0; i < needed; i++)
            block_flags[first + i] = BLOCK_TAKEN;
        block_flags[first + needed - 1] |= BLOCK_LAST;
        memory = blocks + first * BLOCK_SIZE;
    }
    spin_unlock(&heap_lock);
    return memory;
}

static bool starts_allocation(size_t block)
{
    if (block >= block_count || block_flags[block] == BLOCK_FREE)
        return false;
    return block == 0 || block_flags[block - 1] != BLOCK_TAKEN; /* it is free, or a last one */
}

void free(void *memory)
{
    if (memory == NULL)
        return;
    size_t offset = (uintptr_t)memory - (uintptr_t)blocks;
    size_t block = offset / BLOCK_SIZE;

    spin_lock(&heap_lock);
    check(offset % BLOCK_SIZE == 0 && starts_allocation(block),
          "free() is given what malloc() returned, and only once");
    while (!(block_flags[block] & BLOCK_LAST))
        block_flags[block++] = BLOCK_FREE;
    block_flags[block] = BLOCK_FREE;
    spin_unlock(&heap_lock);
}
