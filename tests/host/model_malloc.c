/*
 * Random calls of the malloc family, against a table of what is live. RAM is small, so many fail;
 * and an interrupt handler joins in wherever the lock is released.
 */
#include <os/malloc.h>

#include "kernel/mm/page.h"
#include "lib/string.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

enum { SLOTS = 150, SEEDS = 4, STEPS = 2500 };

static struct slot {
    unsigned char *data;
    size_t size;
    bool busy; /* in a call that the handler has interrupted */
} slots[SLOTS];

static size_t refusals;

static unsigned char mark_of(const struct slot *slot)
{
    return (unsigned char)(slot - slots + 1);
}

static void require_filled(const unsigned char *data, int value, size_t size)
{
    REQUIRE(size == 0 || (data[0] == value && memcmp(data, data + 1, size - 1) == 0));
}

/* All the usable bytes are marked, so an overlap with anything shows. */
static void hold(struct slot *slot, void *data, size_t size)
{
    REQUIRE((uintptr_t)data % OS_MALLOC_ALIGNMENT == 0);
    slot->data = data;
    slot->size = os_malloc_usable_size(data);
    REQUIRE(slot->size >= size && slot->size != 0);
    memset(data, mark_of(slot), slot->size);
}

static size_t random_size(void)
{
    static const size_t limits[] = {40, 40, 600, 600, 2 * PAGE_SIZE, 12 * PAGE_SIZE};

    return model_below(model_below(100) ? limits[model_below(6)] : 600 * PAGE_SIZE);
}

static void allocate(struct slot *slot)
{
    size_t size = random_size(), way = model_below(8);
    size_t alignment = way == 0 ? (size_t)1 << model_below(16) : 1;
    void *data = way == 0   ? os_aligned_alloc(alignment, size)
                 : way == 1 ? os_calloc(size, 1)
                            : os_malloc(size);

    refusals += !data;
    if (!data)
        return;
    REQUIRE((uintptr_t)data % alignment == 0);
    require_filled(data, 0, way == 1 ? size : 0);
    hold(slot, data, size);
}

static void resize(struct slot *slot)
{
    size_t size = model_below(2) ? random_size() : slot->size + model_below(600);
    void *data = os_realloc(slot->data, size);

    REQUIRE(data || size > slot->size);
    require_filled(data ? data : slot->data, mark_of(slot), MIN(size, slot->size));
    if (data)
        hold(slot, data, size);
}

static void release(struct slot *slot)
{
    require_filled(slot->data, mark_of(slot), slot->size);
    os_free(slot->data);
    slot->data = NULL;
}

static void change_one(void)
{
    struct slot *slot = &slots[model_below(SLOTS)];

    if (slot->busy)
        return;
    slot->busy = true;
    if (!slot->data)
        allocate(slot);
    else if (model_below(3) == 0)
        resize(slot);
    else
        release(slot);
    slot->busy = false;
}

static void interrupt(void)
{
    if (model_below(8) != 0)
        return;
    host_irq_handler = NULL;
    change_one();
    REQUIRE_SOUND(os_malloc_check());
    host_irq_handler = interrupt;
}

static void misuse_one(void)
{
    struct slot *slot = &slots[model_below(SLOTS)];
    void *data = slot->data;

    if (!data || slot->size < 2)
        return;
    os_free(slot->data + 1 + model_below(MIN(slot->size - 1, PAGE_SIZE)));
    REQUIRE(strcmp(host_faults.cause, "free of a pointer into the middle of an allocation") == 0);
    release(slot);
    os_free(data);
    REQUIRE(strcmp(host_faults.cause, "double free") == 0 && host_faults.count == 2);
    host_faults.count = 0;
}

/* The heap counts each allocation's header as used. */
static size_t counted_size(const struct slot *slot)
{
    return slot->size + (os_malloc_layer(slot->data) == OS_MALLOC_HEAP ? 8 : 0);
}

static void require_all_counted(void)
{
    os_malloc_stats_t stats;
    size_t bytes = 0;

    for (size_t i = 0; i < SLOTS; i++)
        bytes += slots[i].data ? counted_size(&slots[i]) : 0;
    os_malloc_stats(&stats);
    REQUIRE(CONFIG_DEBUG ? stats.used >= bytes : stats.used == bytes);
    REQUIRE(stats.peak >= stats.used && (bytes != 0 || stats.used == 0));
}

static void run(uint32_t seed)
{
    os_page_stats_t before, after;

    model_seed(seed);
    fake_ram_boot((seed % 2 ? 80 : 1100) * PAGE_SIZE);
    os_page_stats(&before);
    for (int i = 0; i < STEPS; i++) {
        host_irq_handler = seed > SEEDS / 2 ? interrupt : NULL;
        change_one();
        host_irq_handler = NULL;
        REQUIRE(host_faults.count == 0);
        if (i % 16 == 0)
            misuse_one();
        REQUIRE_SOUND(os_malloc_check());
        require_all_counted();
    }
    for (struct slot *slot = slots; slot != slots + SLOTS; slot++)
        if (slot->data)
            release(slot);
    require_all_counted();
    os_malloc_trim();
    os_page_stats(&after);
    REQUIRE(after.used == 0);
    REQUIRE(memcmp(after.free_chunks, before.free_chunks, sizeof(after.free_chunks)) == 0);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    REQUIRE(refusals != 0);
    return 0;
}
