/*
 * The boot allocator. It keeps two sets of physical ranges, RAM and reserved. An allocation is one
 * more reservation, and mm_init() frees every page of the first set that the second does not touch.
 */
#include "kernel/mm/boot.h"

#include "kernel/fault.h"
#include "kernel/mm/block.h"
#include "kernel/mm/domain_list.h"
#include "lib/string.h"

struct range {
    uint64_t start, end;
};

/* Sorted, with space between any two. */
struct range_set {
    const char *name;
    struct range *ranges;
    size_t count, capacity;
};

uintptr_t linear_map_offset;

static INIT_DATA struct range ram_ranges[MAX_BANKS], reserved_ranges[CONFIG_BOOT_RANGES];
static INIT_DATA struct range_set ram, reserved;
static INIT_DATA bool handed_over;

static INIT_CODE void require_boot(const char *function)
{
    if (handed_over)
        panic("%s() was called after mm_init()", function);
}

/* The new range replaces all that it overlaps or touches. */
static INIT_CODE void add_range(struct range_set *set, uint64_t base, uint64_t size)
{
    const uint64_t top = ALIGN_DOWN(UINT64_MAX, (uint64_t)PAGE_SIZE); /* safe to round up to */
    struct range *first = set->ranges, *end = first + set->count;

    if (size == 0 || base >= top)
        return;

    struct range new = {base, base + MIN(size, top - base)};

    while (first != end && first->end < new.start)
        first++;

    struct range *rest = first;

    for (; rest != end && rest->start <= new.end; rest++)
        new = (struct range){MIN(new.start, rest->start), MAX(new.end, rest->end)};
    if (rest == first && set->count == set->capacity)
        panic("more than %zu separate ranges of %s", set->capacity, set->name);
    memmove(first + 1, rest, (size_t)(end - rest) * sizeof(*rest));
    *first = new;
    set->count = set->count + 1 - (size_t)(rest - first);
}

INIT_CODE void boot_init(uintptr_t virt_minus_phys)
{
    linear_map_offset = virt_minus_phys;
    ram = (struct range_set){"RAM", ram_ranges, 0, ARRAY_SIZE(ram_ranges)};
    reserved =
        (struct range_set){"reserved memory", reserved_ranges, 0, ARRAY_SIZE(reserved_ranges)};
    handed_over = false;
    map_reset();

    /* No allocation may start at NULL, or end there. */
    boot_reserve(virt_to_phys(NULL), PAGE_SIZE);
    boot_reserve(virt_to_phys((void *)-PAGE_SIZE), PAGE_SIZE);
}

INIT_CODE void boot_add_ram(uint64_t base, uint64_t size)
{
    require_boot(__func__);
    add_range(&ram, base, size);
}

INIT_CODE void boot_reserve(uint64_t base, uint64_t size)
{
    require_boot(__func__);
    add_range(&reserved, base, size);
}

/* The part of `bank` that lies just below reservation `index`, or above the last. May be empty. */
static INIT_CODE struct range unreserved(struct range bank, size_t index)
{
    if (index > 0)
        bank.start = MAX(bank.start, reserved.ranges[index - 1].end);
    if (index < reserved.count)
        bank.end = MIN(bank.end, reserved.ranges[index].start);
    return bank;
}

static INIT_CODE void *alloc_uncleared(size_t size, size_t align)
{
    for (size_t bank = 0; bank < ram.count; bank++) {
        for (size_t i = 0; i <= reserved.count; i++) {
            struct range room = unreserved(ram.ranges[bank], i);
            uint64_t start = ALIGN_UP(room.start, (uint64_t)align);

            if (start < room.start || start >= room.end || size > room.end - start)
                continue;

            /* Padding too small to hold a page goes with it, so that the reservations join up. */
            uint64_t padding = start - room.start < PAGE_SIZE ? start - room.start : 0;

            boot_reserve(start - padding, padding + size);
            return phys_to_virt(start);
        }
    }
    panic("out of memory during boot: no room for %zu bytes", size);
}

INIT_CODE void *boot_alloc(size_t size, size_t align)
{
    require_boot(__func__);
    if (!is_power_of_two(align))
        panic("boot_alloc(): the alignment %zu is not a power of two", align);
    return memset(alloc_uncleared(size, align), 0, size);
}

static struct range whole_pages(struct range range)
{
    return (struct range){ALIGN_UP(range.start, (uint64_t)PAGE_SIZE),
                          ALIGN_DOWN(range.end, (uint64_t)PAGE_SIZE)};
}

static INIT_CODE size_t pages_in(struct range range)
{
    return range.start < range.end ? (size_t)((range.end - range.start) >> PAGE_SHIFT) : 0;
}

static INIT_CODE void reserve_pages(struct page *page, const struct page *end)
{
    page_counts.reserved += (size_t)(end - page);
    for (; page != end; page++)
        page->state = PAGE_RESERVED;
}

/* Frees the pages between the reservations, and marks the others. */
static INIT_CODE void hand_over(const struct bank *bank)
{
    uint64_t base = virt_to_phys(page_address(bank->pages));
    struct range all = {base, base + (uint64_t)bank->count * PAGE_SIZE};
    struct page *done = bank->pages;

    for (size_t i = 0; i <= reserved.count; i++) {
        struct range room = whole_pages(unreserved(all, i));
        size_t count = pages_in(room);

        if (count != 0) {
            struct page *first = page_of(phys_to_virt(room.start));

            reserve_pages(done, first);
            buddy_give(first, count);
            page_counts.allowed += count;
            done = first + count;
        }
    }
    reserve_pages(done, bank->pages + bank->count);
    page_counts.total += bank->count;
}

INIT_CODE void mm_init(void)
{
    require_boot(__func__);
    for (size_t i = 0; i < ram.count; i++) {
        struct range bank = whole_pages(ram.ranges[i]);

        if (pages_in(bank) != 0)
            map_add_bank((uintptr_t)phys_to_virt(bank.start) >> PAGE_SHIFT, pages_in(bank));
    }
    map_lay_out(alloc_uncleared(map_size(), sizeof(struct page)));
    handed_over = true;

    page_counts = (struct page_counts){0};
    buddy_init();
    for_each_bank (bank)
        hand_over(bank);
    block_init();
    domain_list_reset();
}

static bool release_page(struct page *page)
{
    irq_state_t irq = lock_acquire(&mm_lock);
    bool was_reserved = page && page->state == PAGE_RESERVED;

    if (was_reserved) {
        page->state = PAGE_INNER;
        buddy_give(page, 1);
        page_counts.reserved--;
        page_counts.allowed++;
    }
    lock_release(&mm_lock, irq);
    return was_reserved;
}

size_t mm_release(void *start, void *end)
{
    struct range range = whole_pages((struct range){virt_to_phys(start), virt_to_phys(end)});
    size_t released = 0;

    for (uint64_t address = range.start; address < range.end; address += PAGE_SIZE)
        released += release_page(page_of(phys_to_virt(address)));
    return released;
}
