/* Random allocations, resizes and frees of blocks, against a table of who holds each block. */
#include <os/malloc.h>

#include "kernel/mm/block.h"
#include "kernel/mm/boot.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

#include <string.h>

enum { RAM_BYTES = 1536 * PAGE_SIZE, RAM_BLOCKS = RAM_BYTES / OS_BLOCK_SIZE };
enum { SLOTS = 120, SEEDS = 6, STEPS = 2500 };

static struct slot {
    struct block *first;
    size_t count;
} slots[SLOTS];

static bool held[RAM_BLOCKS];
static size_t held_count;

static size_t number_of(const struct block *block)
{
    return (size_t)(virt_to_phys(block) - FAKE_RAM_BASE) / OS_BLOCK_SIZE;
}

/* Stamps the blocks where the allocator would write if it took them for free. */
static void hold(const struct slot *slot)
{
    REQUIRE((uintptr_t)slot->first % OS_BLOCK_SIZE == 0);
    for (struct block *block = slot->first; block != slot->first + slot->count; block++) {
        REQUIRE(number_of(block) < RAM_BLOCKS && !held[number_of(block)]);
        held[number_of(block)] = true;
        *block = (struct block){{&block->link, &block->link}, (size_t)(slot - slots), {0}};
    }
    held_count += slot->count;
}

static void require_intact(const struct slot *slot, size_t count)
{
    for (struct block *block = slot->first; block != slot->first + count; block++)
        REQUIRE(block->link.next == &block->link && block->link.prev == &block->link &&
                block->length == (size_t)(slot - slots));
}

static void let_go(const struct slot *slot)
{
    memset(&held[number_of(slot->first)], false, slot->count);
    held_count -= slot->count;
}

static size_t random_size(void)
{
    static const size_t limits[] = {600, 2 * PAGE_SIZE, 3 * PAGE_SIZE, 20 * PAGE_SIZE};

    return 1 + model_below(model_below(60) ? limits[model_below(4)] : 700 * PAGE_SIZE);
}

static void allocate(struct slot *slot)
{
    size_t size = random_size();
    os_page_stats_t pages;
    os_block_stats_t blocks;

    os_page_stats(&pages);
    os_block_stats(&blocks);
    *slot = (struct slot){os_block_alloc(size), (size + 255) / 256};
    if (slot->first)
        hold(slot);
    else
        REQUIRE(size > pages.largest_free * PAGE_SIZE && slot->count > blocks.largest_free);
}

static void resize(struct slot *slot)
{
    size_t count = model_below(2) ? blocks_for(random_size()) : slot->count + model_below(40);
    irq_state_t irq = lock_acquire(&mm_lock);
    bool done = block_resize(page_of(slot->first), slot->first, count, irq);

    lock_release(&mm_lock, irq);
    REQUIRE(done || count > slot->count);
    require_intact(slot, MIN(count, slot->count));
    let_go(slot);
    if (done)
        slot->count = count;
    hold(slot);
}

static void release(struct slot *slot)
{
    size_t inside = model_below(slot->count);
    unsigned faults = host_faults.count;

    REQUIRE(os_block_size(slot->first) == slot->count * OS_BLOCK_SIZE);
    REQUIRE(os_block_flags(slot->first + inside) ==
            (inside == slot->count - 1 ? OS_BLOCK_LAST : OS_BLOCK_TAKEN));
    REQUIRE(inside == 0 || os_block_free(slot->first + inside) == OS_EINVAL);
    require_intact(slot, slot->count);
    let_go(slot);
    REQUIRE(os_block_free(slot->first) == OS_OK);
    REQUIRE(os_block_free(slot->first) == OS_EINVAL);
    REQUIRE(host_faults.count == faults + 1 + (inside != 0));
    slot->first = NULL;
}

static void step(void)
{
    struct slot *slot = &slots[model_below(SLOTS)];
    os_block_stats_t stats;

    if (!slot->first)
        allocate(slot);
    else if (model_below(3) == 0)
        resize(slot);
    else
        release(slot);
    REQUIRE_SOUND(os_block_check());
    os_block_stats(&stats);
    REQUIRE(stats.used == held_count && stats.peak >= held_count);
}

static void run(uint32_t seed)
{
    os_page_stats_t before, after;
    size_t hole = (model_seed(seed), model_below(RAM_BYTES / 2));

    fake_ram_map(RAM_BYTES);
    boot_add_ram(FAKE_RAM_BASE, hole);
    boot_add_ram(FAKE_RAM_BASE + hole + 1, RAM_BYTES - hole - 1);
    mm_init();
    os_page_stats(&before);
    for (int i = 0; i < STEPS; i++)
        step();
    for (struct slot *slot = slots; slot != slots + SLOTS; slot++)
        if (slot->first)
            release(slot);
    os_malloc_trim(); /* a resize leaves its merging for later */
    os_page_stats(&after);
    REQUIRE_SOUND(os_block_check());
    REQUIRE(after.used == 0 && after.free == before.free);
    REQUIRE(memcmp(after.free_chunks, before.free_chunks, sizeof(after.free_chunks)) == 0);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    return 0;
}
