/*
 * An input is a sequence of calls on every allocator, all in one small RAM, with further calls from
 * an interrupt handler. Allocations must keep their bytes, the checkers must hold after each call,
 * and in the end every page must come back.
 */
#include <os/block.h>
#include <os/heap.h>
#include <os/malloc.h>
#include <os/slab.h>

#include "arch_irq.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/page.h"
#include "kernel/mm/pool.h"
#include "tests/fuzz/fuzz.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"

enum { SLOTS = 64, MAX_CALLS = 200 };
enum layer { PAGE, DOMAIN, BLOCK, SLAB, POOL, BUFFER_HEAP, DOMAIN_HEAP, MALLOC, LAYERS };

static struct slot {
    uint8_t *data;
    size_t size;
    enum layer layer;
    bool busy; /* in a call that the handler has interrupted */
} slots[SLOTS];

static struct input input;
static os_domain_t domain;
static os_slab_cache_t cache;
static os_pool_t pool;
static os_heap_t buffer_heap, domain_heap;
static size_t object_size, object_alignment;
static bool has_domain_heap;
static unsigned unmaskings_to_interrupt;

static size_t below(size_t limit)
{
    return input_take(&input, 1) % limit;
}

/* From 0 to 2 MiB, small ones most often; or so large that rounding it up would wrap. */
static size_t take_size(void)
{
    static const uint8_t bits[] = {5, 6, 8, 10, 12, 14, 16, 21};
    const size_t kind = below(33), number = input_take(&input, 3);

    return kind == 32 ? SIZE_MAX - number % 8192 : number % ((size_t)1 << bits[kind % 8]);
}

static os_heap_t *heap_of(const struct slot *slot)
{
    return slot->layer == BUFFER_HEAP ? &buffer_heap : &domain_heap;
}

static void require_filled(const uint8_t *data, size_t value, size_t size)
{
    REQUIRE(size == 0 || (data[0] == value && memcmp(data, data + 1, size - 1) == 0));
}

static uint8_t mark_of(const struct slot *slot)
{
    return (uint8_t)(slot - slots + 1);
}

static size_t usable_size(const struct slot *slot)
{
    os_page_info_t info;

    switch (slot->layer) {
    case PAGE:
    case DOMAIN:
        REQUIRE(os_page_info(slot->data, &info) == OS_OK && info.address == slot->data);
        return info.count * PAGE_SIZE;
    case BLOCK:
        return os_block_size(slot->data);
    case SLAB:
    case POOL:
        return object_size;
    case MALLOC:
        return os_malloc_usable_size(slot->data);
    default:
        return os_heap_usable_size(heap_of(slot), slot->data);
    }
}

/* All the usable bytes are marked, so an overlap with anything shows. */
static void hold(struct slot *slot, void *data, size_t size, size_t alignment)
{
    if (!data)
        return;
    slot->data = data;
    slot->size = usable_size(slot);
    REQUIRE(slot->size >= size && (uintptr_t)data % alignment == 0);
    memset(data, mark_of(slot), slot->size);
}

static void allocate_pages(struct slot *slot, size_t size, size_t alignment)
{
    const os_page_request_t request = {
        .count = size / PAGE_SIZE + 1,
        .alignment = alignment,
        .limit = below(4) ? 0 : FAKE_RAM_BASE + below(256) * PAGE_SIZE,
        .flags = below(2) ? OS_PAGE_ZERO : 0,
    };
    uint8_t *run = slot->layer == PAGE ? os_page_alloc_request(&request)
                                       : os_domain_alloc_request(&domain, &request);

    if (run && request.limit)
        REQUIRE(virt_to_phys(run) + request.count * PAGE_SIZE <= request.limit);
    if (run && request.flags)
        require_filled(run, 0, request.count * PAGE_SIZE);
    hold(slot, run, size, MAX(alignment, PAGE_SIZE));
}

static void allocate_by_malloc(struct slot *slot, size_t size, size_t alignment)
{
    const bool zeroed = alignment == 2;
    void *data = zeroed           ? os_calloc(size, 1)
                 : alignment == 1 ? os_malloc(size)
                                  : os_aligned_alloc(alignment, size);

    require_filled(data, 0, data && zeroed ? size : 0);
    hold(slot, data, size, MAX(alignment, OS_MALLOC_ALIGNMENT));
}

static void allocate(struct slot *slot)
{
    const size_t size = take_size(), alignment = below(2) ? 1 : (size_t)1 << below(23);

    slot->layer = (enum layer)below(LAYERS);
    if (slot->layer == PAGE || slot->layer == DOMAIN)
        allocate_pages(slot, size, alignment);
    else if (slot->layer == BLOCK)
        hold(slot, os_block_alloc(size), size, OS_BLOCK_SIZE);
    else if (slot->layer == SLAB)
        hold(slot, os_slab_alloc(&cache), object_size, object_alignment);
    else if (slot->layer == POOL)
        hold(slot, pool.free ? pool_take(&pool) : pool_open(&pool), object_size, OS_POOL_ALIGNMENT);
    else if (slot->layer == MALLOC)
        allocate_by_malloc(slot, size, alignment);
    else if (slot->layer == BUFFER_HEAP || has_domain_heap)
        hold(slot, os_heap_alloc_aligned(heap_of(slot), alignment, size), size, MAX(alignment, 16));
}

static void resize(struct slot *slot)
{
    const size_t size = below(2) ? take_size() : slot->size + below(256);
    void *data = slot->layer == MALLOC ? os_realloc(slot->data, size)
                                       : os_heap_realloc(heap_of(slot), slot->data, size);

    REQUIRE(data || size > slot->size);
    require_filled(data ? data : slot->data, mark_of(slot), MIN(size, slot->size));
    hold(slot, data, size, 16);
}

/* False if the layer reports a misuse. */
static bool try_to_free(const struct slot *slot, void *address)
{
    if (slot->layer == POOL) {
        if (!pool_has_block(&pool, (uintptr_t)address) || !pool_is_taken(&pool, address))
            return false;
        pool_give(&pool, address);
    } else if (slot->layer == PAGE) {
        os_page_free(address);
    } else if (slot->layer == DOMAIN) {
        os_domain_free(&domain, address);
    } else if (slot->layer == BLOCK) {
        os_block_free(address);
    } else if (slot->layer == SLAB) {
        os_slab_free(&cache, address);
    } else if (slot->layer == MALLOC) {
        os_free(address);
    } else {
        os_heap_free(heap_of(slot), address);
    }

    const bool reported = host_faults.count != 0;

    host_faults.count = 0;
    return !reported;
}

static void release(struct slot *slot)
{
    require_filled(slot->data, mark_of(slot), slot->size);
    REQUIRE(try_to_free(slot, slot->data));
    slot->data = NULL;
}

/* Without interrupts, which could allocate the same address between the two frees. */
static void misuse(struct slot *slot)
{
    uint8_t *data = slot->data;

    host_irq_handler = NULL;
    if (slot->size > 1)
        REQUIRE(!try_to_free(slot, data + 1 + take_size() % (slot->size - 1)));
    release(slot);
    REQUIRE(!try_to_free(slot, data));
}

static void change_slot(void)
{
    struct slot *slot = &slots[below(SLOTS)];
    const size_t action = below(8);

    if (slot->busy)
        return;
    slot->busy = true;
    if (!slot->data)
        allocate(slot);
    else if (action < 3 && slot->layer >= BUFFER_HEAP)
        resize(slot);
    else if (action == 3)
        misuse(slot);
    else
        release(slot);
    slot->busy = false;
}

static void check_all(void)
{
    REQUIRE(host_faults.count == 0);
    REQUIRE_SOUND(os_malloc_check());
    REQUIRE_SOUND(os_slab_check());
    REQUIRE_SOUND(os_block_check());
    REQUIRE_SOUND(os_domain_check());
    REQUIRE_SOUND(pool_check(&pool));
    REQUIRE_SOUND(os_heap_check(&buffer_heap));
    REQUIRE_SOUND(has_domain_heap ? os_heap_check(&domain_heap) : NULL);
}

static void interrupt(void)
{
    if (unmaskings_to_interrupt-- > 0)
        return;
    host_irq_handler = NULL;
    host_irq_masked = false; /* or a misuse would seem to be reported with a lock held */
    change_slot();
}

static void call_one(void)
{
    const size_t choice = below(32);

    unmaskings_to_interrupt = (unsigned)below(16);
    host_irq_handler = choice % 2 ? interrupt : NULL;
    if (choice / 2 == 13)
        os_malloc_trim();
    else if (choice / 2 == 14)
        os_slab_grow(&cache, below(64));
    else if (choice / 2 == 15)
        os_slab_reap(&cache);
    else
        change_slot();
    host_irq_handler = NULL;
}

static void start(void)
{
    static uint8_t heap_storage[1 << 15], pool_storage[1 << 14];
    const size_t pages = 24 + below(128), offset = below(16);

    fake_ram_boot((below(32) == 1 ? 1024 + pages : pages) * PAGE_SIZE);
    object_size = 1 + take_size() % 5000;
    object_alignment = (size_t)1 << below(9);

    const os_slab_config_t config = {"fuzz", object_size, object_alignment, NULL, 0};

    REQUIRE(os_slab_init(&cache, &config) == OS_OK);
    REQUIRE(os_domain_init(&domain, "fuzz", below(16), below(256)) == OS_OK);
    REQUIRE(pool_init(&pool, object_size, pool_storage + offset, sizeof(pool_storage) - offset) ==
            OS_OK);
    REQUIRE(os_heap_init(&buffer_heap, heap_storage + offset, sizeof(heap_storage) - offset) ==
            OS_OK);
    has_domain_heap = os_heap_init_domain(&domain_heap, &domain) == OS_OK;
}

/* The domain's runs and its heap's allocations are left for their destruction to free. */
static void finish(void)
{
    os_page_stats_t stats;

    for (struct slot *slot = slots; slot != slots + SLOTS; slot++) {
        if (slot->data && slot->layer != DOMAIN && slot->layer != DOMAIN_HEAP)
            release(slot);
        slot->data = NULL;
    }
    check_all();
    REQUIRE(os_heap_destroy(&buffer_heap) == OS_OK);
    REQUIRE(!has_domain_heap || os_heap_destroy(&domain_heap) == OS_OK);
    REQUIRE(os_domain_destroy(&domain) == OS_OK && os_slab_destroy(&cache) == OS_OK);
    os_malloc_trim();
    REQUIRE(os_page_stats(&stats) == OS_OK && stats.used == 0);
    REQUIRE_SOUND(os_page_check());
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    input = (struct input){data, size};
    start();
    for (int i = 0; i < MAX_CALLS && input.size > 0; i++) {
        call_one();
        check_all();
    }
    finish();
    return 0;
}
