/* A table of addresses. It starts in static storage, so a few allocations show only themselves. */
#include "held.h"

#include <os/block.h>
#include <os/malloc.h>

enum { FIRST_CAPACITY = 16 };

static void *first_table[FIRST_CAPACITY];
static void **table = first_table;
static size_t count, capacity = FIRST_CAPACITY;

static void move_to(void **new_table, size_t new_capacity)
{
    for (size_t i = 0; i < count; i++)
        new_table[i] = table[i];
    if (table != first_table)
        os_block_free((void *)table);
    table = new_table;
    capacity = new_capacity;
}

bool held_add(void *allocation)
{
    if (count == capacity) {
        void **larger = (void **)os_block_alloc(2 * capacity * sizeof(*table));

        if (!larger)
            return false;
        move_to(larger, 2 * capacity);
    }
    table[count++] = allocation;
    return true;
}

void held_remove(const void *allocation)
{
    for (size_t i = 0; i < count; i++)
        if (table[i] == allocation)
            table[i] = table[--count];
    if (count == FIRST_CAPACITY)
        move_to(first_table, FIRST_CAPACITY);
}

void *held_around(uintptr_t address)
{
    for (size_t i = 0; i < count; i++)
        if (address == (uintptr_t)table[i] ||
            address - (uintptr_t)table[i] < os_malloc_usable_size(table[i]))
            return table[i];
    return NULL;
}

size_t held_count(void)
{
    return count;
}
