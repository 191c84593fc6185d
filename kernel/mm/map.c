/* Lays out the page descriptors. They cover the banks of RAM, and not the holes between them. */
#include "kernel/mm/map.h"

#include "kernel/fault.h"
#include "lib/string.h"

struct page_map page_map;

INIT_CODE void map_reset(void)
{
    memset(&page_map, 0, sizeof(page_map));
}

INIT_CODE void map_add_bank(uintptr_t first_frame, size_t count)
{
    struct bank *bank = page_map.banks;

    while (bank->count != 0)
        bank++;
    *bank = (struct bank){.first_frame = first_frame, .count = count};
}

INIT_CODE size_t map_size(void)
{
    size_t descriptors = OS_PAGE_ORDERS + 1;

    for_each_bank (bank)
        descriptors += bank->count + 1;
    if (descriptors > INT32_MAX / sizeof(struct page))
        panic("too much RAM: the page map cannot hold %zu pages", descriptors);
    return descriptors * sizeof(struct page);
}

/* All that start-up does for each page. */
static INIT_CODE struct page *fill(struct page *page, size_t count, struct page model)
{
    for (struct page *end = page + count; page != end; page++)
        *page = model;
    return page;
}

INIT_CODE void map_lay_out(void *memory)
{
    const struct page guard = {.state = PAGE_GUARD, .order = NO_ORDER};
    struct page *next = fill(memory, OS_PAGE_ORDERS + 1, guard);

    page_map.descriptors = memory;
    page_map.bytes = map_size();
    for (uint8_t i = 0; page_map.banks[i].count != 0; i++) {
        const struct page inner = {.state = PAGE_INNER, .order = NO_ORDER, .bank = i};

        page_map.banks[i].pages = next;
        next = fill(next, page_map.banks[i].count, inner);
        *next++ = guard;
    }
}
