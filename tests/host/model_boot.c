/* Random ragged RAM, reservations and boot allocations, against a table of what each slice is. */
#include "kernel/mm/boot.h"
#include "kernel/mm/map.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/model.h"

#include <string.h>

enum { RAM_PAGES = 600, PAGE_SLICES = 8, SLICE = PAGE_SIZE / PAGE_SLICES, SEEDS = 150 };
enum { SLICES = RAM_PAGES * PAGE_SLICES };

static bool is_ram[SLICES], is_reserved[SLICES];

static void add_random(void (*add)(uint64_t, uint64_t), bool *table, size_t shortest,
                       size_t longest)
{
    size_t count = shortest + model_below(longest - shortest), first = model_below(SLICES - count);

    add(FAKE_RAM_BASE + first * SLICE, count * SLICE);
    memset(&table[first], true, count);
}

static void allocate(void)
{
    size_t count = 1 + model_below(20), first = 0;

    while (memchr(&is_ram[first], false, count) || memchr(&is_reserved[first], true, count))
        first++;
    REQUIRE(boot_alloc(count * SLICE, SLICE) == phys_to_virt(FAKE_RAM_BASE + first * SLICE));
    memset(&is_reserved[first], true, count);
}

/* The descriptors start wherever there is room, so they may end inside a slice. */
static void reserve_descriptors(void)
{
    size_t first = (size_t)(virt_to_phys(page_map.descriptors) - FAKE_RAM_BASE) / SLICE;
    size_t count = (page_map.bytes + SLICE - 1) / SLICE;

    REQUIRE(!memchr(&is_ram[first], false, count) && !memchr(&is_reserved[first], true, count));
    memset(&is_reserved[first], true, count);
}

static void compare_page(size_t number)
{
    const uint8_t *page = phys_to_virt(FAKE_RAM_BASE + number * PAGE_SIZE);
    os_page_info_t info;
    int result = os_page_info(page, &info);

    if (memchr(&is_ram[number * PAGE_SLICES], false, PAGE_SLICES))
        REQUIRE(result == OS_ENOENT);
    else if (memchr(&is_reserved[number * PAGE_SLICES], true, PAGE_SLICES))
        REQUIRE(result == OS_OK && info.state == OS_PAGE_RESERVED);
    else
        REQUIRE(result == OS_OK && info.state == OS_PAGE_FREE && page[0] == FAKE_RAM_JUNK);
}

static void run(uint32_t seed)
{
    model_seed(seed);
    fake_ram_map(RAM_PAGES * PAGE_SIZE);
    memset(is_ram, false, sizeof(is_ram));
    memset(is_reserved, false, sizeof(is_reserved));
    for (int i = 0; i < 40; i++) {
        add_random(boot_reserve, is_reserved, 0, 20);
        if (i % 5 == 0)
            add_random(boot_add_ram, is_ram, SLICES / 30, SLICES / 5);
    }
    for (int i = 0; i < 8; i++)
        allocate();
    mm_init();
    reserve_descriptors();
    REQUIRE_SOUND(os_page_check());
    for (size_t number = 0; number < RAM_PAGES; number++)
        compare_page(number);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    return 0;
}
