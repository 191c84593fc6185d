/*
 * Random requests for pages, against a table of which are free. With every other seed, a stand-in
 * for an interrupt handler allocates and frees each time that the lock is released.
 */
#include "kernel/mm/boot.h"
#include "kernel/mm/page.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

#include <string.h>

enum { RAM_PAGES = 3000, SLOTS = 48, HANDLER_SLOTS = 4, SEEDS = 8, STEPS = 1500 };

static struct slot {
    char *run;
    size_t count;
} slots[SLOTS + HANDLER_SLOTS];

static bool available[RAM_PAGES];

static size_t number_of(const void *page)
{
    return (size_t)(virt_to_phys(page) - FAKE_RAM_BASE) / PAGE_SIZE;
}

static void set_available(const void *first, size_t count, bool value)
{
    for (size_t i = number_of(first); i < number_of(first) + count; i++) {
        REQUIRE(i < RAM_PAGES && available[i] != value);
        available[i] = value;
    }
}

/* What the layer promises to find: any pages in a row that suit. */
static bool model_has_room(const os_page_request_t *request)
{
    size_t stride = MAX(request->alignment / PAGE_SIZE, 1), count = request->count;
    size_t end = request->limit ? (size_t)(request->limit - FAKE_RAM_BASE) / PAGE_SIZE : RAM_PAGES;

    for (size_t first = 0; first + count <= end; first += stride)
        if (!memchr(&available[first], false, count))
            return true;
    return false;
}

static size_t random_count(void)
{
    return 1 + model_below((size_t)1 << model_below(11));
}

static void allocate(struct slot *slot, os_page_request_t request)
{
    *slot = (struct slot){os_page_alloc_request(&request), request.count};
    if (!host_irq_handler)
        REQUIRE((slot->run != NULL) == model_has_room(&request));
    if (!slot->run)
        return;
    REQUIRE((uintptr_t)slot->run % MAX(request.alignment, PAGE_SIZE) == 0);
    REQUIRE(!request.limit || virt_to_phys(slot->run) + slot->count * PAGE_SIZE <= request.limit);
    set_available(slot->run, slot->count, false);
    *slot->run = (char)(slot - slots);
}

static void release(struct slot *slot)
{
    char *run = slot->run;

    REQUIRE(*run == slot - slots);
    set_available(run, slot->count, true);
    slot->run = NULL;
    REQUIRE(os_page_free(run) == OS_OK);
}

static void resize(struct slot *slot, size_t count)
{
    irq_state_t irq = lock_acquire(&mm_lock);

    if (count <= slot->count) {
        set_available(slot->run + count * PAGE_SIZE, slot->count - count, true);
        run_shrink(page_of(slot->run), count, irq);
        slot->count = count;
    } else if (run_grow(page_of(slot->run), count, irq)) {
        set_available(slot->run + slot->count * PAGE_SIZE, count - slot->count, false);
        slot->count = count;
    }
    lock_release(&mm_lock, irq);
}

static void interrupt(void)
{
    struct slot *slot = &slots[SLOTS + model_below(HANDLER_SLOTS)];

    if (slot->run)
        release(slot);
    else
        allocate(slot, (os_page_request_t){.count = 1 + model_below(3)});
    if (model_below(64) == 0)
        REQUIRE_SOUND(os_page_check());
}

static void step(void)
{
    struct slot *slot = &slots[model_below(SLOTS)];
    os_page_request_t request = {.count = random_count()};
    os_page_info_t info;

    if (model_below(4) == 0)
        request.alignment = (size_t)1 << model_below(PAGE_SHIFT + 11);
    if (model_below(4) == 0)
        request.limit = FAKE_RAM_BASE + model_below(RAM_PAGES * PAGE_SIZE);
    if (!slot->run)
        allocate(slot, request);
    else if (model_below(3) == 0)
        resize(slot, request.count);
    else
        release(slot);
    if (slot->run) {
        REQUIRE(os_page_info(slot->run + MIN(slot->count - 1, 9) * PAGE_SIZE, &info) == OS_OK);
        REQUIRE(info.address == slot->run && info.count == slot->count);
    }
    REQUIRE_SOUND(os_page_check());
}

static void boot(void)
{
    size_t hole = model_below(RAM_PAGES / 2) * PAGE_SIZE;
    os_page_info_t info = {0};

    fake_ram_map(RAM_PAGES * PAGE_SIZE);
    boot_add_ram(FAKE_RAM_BASE, hole);
    boot_add_ram(FAKE_RAM_BASE + hole + PAGE_SIZE, (RAM_PAGES - 1) * PAGE_SIZE - hole);
    boot_reserve(FAKE_RAM_BASE + model_below(RAM_PAGES * PAGE_SIZE), 3 * PAGE_SIZE);
    mm_init();
    memset(available, false, sizeof(available));
    while (os_page_next(info.address, &info) == OS_OK)
        if (info.state == OS_PAGE_FREE)
            set_available(info.address, info.count, true);
}

static void run(uint32_t seed)
{
    os_page_stats_t before, after;

    model_seed(seed);
    boot();
    os_page_stats(&before);
    host_irq_handler = seed % 2 ? NULL : interrupt;
    for (int i = 0; i < STEPS; i++)
        step();
    host_irq_handler = NULL;
    for (struct slot *slot = slots; slot != slots + ARRAY_SIZE(slots); slot++)
        if (slot->run)
            release(slot);
    os_page_stats(&after);
    REQUIRE(host_faults.count == 0 && after.used == 0 && after.free == before.free);
    REQUIRE(memcmp(after.free_chunks, before.free_chunks, sizeof(after.free_chunks)) == 0);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    return 0;
}
