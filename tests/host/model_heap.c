/*
 * Random sequences on each kind of heap: in a buffer, in a domain, and as malloc. Wrong pointers
 * are freed among them, and each time a heap must grow it first finds all pages gone.
 */
#include "kernel/mm/malloc/heap.c" /* NOLINT: whichever back end the library was built with */

#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

enum { SLOTS = 100, STEPS = CONFIG_DEBUG ? 500 : 2500, SEEDS = CONFIG_DEBUG ? 2 : 4 };

static enum { IN_BUFFER, IN_DOMAIN, AS_MALLOC, KINDS } kind;
static os_heap_t own;
static os_domain_t domain;
static size_t largest_size, refused_growths;

static struct slot {
    uint8_t *data, fill;
    size_t size, usable;
} slots[SLOTS];

static void *take(size_t alignment, size_t size)
{
    if (kind == AS_MALLOC)
        return alignment > HEAP_UNIT ? backend_alloc_aligned(alignment, size) : backend_alloc(size);
    return alignment > HEAP_UNIT ? os_heap_alloc_aligned(&own, alignment, size)
                                 : os_heap_alloc(&own, size);
}

static void give(void *data)
{
    if (kind == AS_MALLOC)
        backend_free(data);
    else
        os_heap_free(&own, data);
}

static size_t usable(const void *data)
{
    return kind == AS_MALLOC ? backend_size(data) : os_heap_usable_size(&own, data);
}

static os_heap_stats_t stats(void)
{
    os_heap_stats_t now;

    heap_stats(kind == AS_MALLOC ? &heap : own.core, &now);
    return now;
}

static void check_all(void)
{
    size_t used = 0;

    REQUIRE_SOUND(kind == AS_MALLOC ? backend_check() : os_heap_check(&own));
    for (const struct slot *slot = slots; slot != slots + SLOTS; slot++)
        used += slot->data ? slot->usable + sizeof(struct heap_tag) : 0;
    REQUIRE(stats().used == used && stats().peak >= used && !host_irq_masked);
}

static size_t random_size(void)
{
    return 1 + model_below(model_below(12) ? (size_t)16 << model_below(7) : largest_size);
}

static void fill(struct slot *slot, uint8_t *data, size_t size)
{
    *slot = (struct slot){data, (uint8_t)model_below(256), size, usable(data)};
    REQUIRE(slot->usable >= size && slot->usable < size + 3 * (size_t)HEAP_UNIT);
    for (const struct slot *other = slots; other != slots + SLOTS; other++)
        REQUIRE(other == slot || !other->data || other->data + other->usable <= data ||
                data + slot->usable <= other->data);
    memset(data, slot->fill, slot->usable);
}

static void require_kept(const struct slot *slot, const uint8_t *data, size_t size)
{
    REQUIRE(data && data[0] == slot->fill && memcmp(data, data + 1, size - 1) == 0);
}

/* A request that needs pages while there are none is refused, and changes nothing. */
static void fail_growth(size_t alignment, size_t size)
{
    const size_t hidden = page_unpromised(), pages = page_counts.used;
    struct reclaimer *const cached = reclaimers;

    reclaimers = NULL;
    REQUIRE(page_promise(hidden));
    REQUIRE(!take(alignment, size));
    page_unpromise(hidden);
    reclaimers = cached;
    REQUIRE(page_counts.used == pages);
    check_all();
    refused_growths++;
}

static void allocate(struct slot *slot)
{
    size_t alignment = (size_t)HEAP_UNIT << (model_below(6) ? 0 : model_below(10));
    size_t size = random_size();
    bool fits = size <= stats().largest_free;

    if (!fits)
        fail_growth(alignment, size);

    uint8_t *data = take(alignment, size);

    REQUIRE(data || !fits || alignment > HEAP_UNIT);
    REQUIRE((uintptr_t)data % alignment == 0);
    if (data)
        fill(slot, data, size);
}

static void resize(struct slot *slot)
{
    size_t size = model_below(2) ? random_size() : slot->size + model_below(100);
    uint8_t *data = kind != AS_MALLOC                  ? os_heap_realloc(&own, slot->data, size)
                    : backend_resize(slot->data, size) ? slot->data
                                                       : NULL;

    REQUIRE(size > slot->usable || data == slot->data);
    require_kept(slot, data ? data : slot->data, MIN(size, slot->size));
    if (data)
        fill(slot, data, size);
}

static void require_refused(void *pointer, const char *cause)
{
    REQUIRE(usable(pointer) == 0);
    give(pointer);
    REQUIRE(host_faults.count == 1 && host_faults.address == pointer);
    REQUIRE(strcmp(host_faults.cause, cause) == 0);
    host_faults.count = 0;
}

static void release(struct slot *slot)
{
    static const char middle[] = "free of a pointer into the middle of an allocation";

    require_kept(slot, slot->data, slot->usable);
    require_refused(slot->data + HEAP_UNIT * (1 + model_below(slot->usable / HEAP_UNIT)), middle);
    require_refused(slot->data + 1, middle);
    give(slot->data);
    REQUIRE(host_faults.count == 0);
    require_refused(slot->data, "double free");
    slot->data = NULL;
}

static void trim_all(void)
{
    irq_state_t irq = lock_acquire(&mm_lock);

    while (mm_reclaim(irq))
        continue;
    lock_release(&mm_lock, irq);
    REQUIRE_SOUND(os_page_check());
}

/* Another user of pages, in the way of the heap's growth. */
static void move_obstacle(void **obstacle)
{
    REQUIRE(os_page_free(*obstacle) == OS_OK);
    *obstacle = os_page_alloc(1 + model_below(40), 0);
}

static void start_heap(size_t pages)
{
    static char buffer[200000];

    fake_ram_boot(pages * PAGE_SIZE);
    backend_reset();
    reclaimers = NULL;
    largest_size = kind == IN_BUFFER || CONFIG_DEBUG ? 30000 : pages * PAGE_SIZE / 6;
    if (kind == IN_BUFFER)
        REQUIRE(os_heap_init(&own, buffer + model_below(16), pages * 40) == OS_OK);
    if (kind == IN_DOMAIN)
        REQUIRE(os_domain_init(&domain, "heap", 1, SIZE_MAX) == OS_OK &&
                os_heap_init_domain(&own, &domain) == OS_OK);
}

static void end_heap(void)
{
    for (struct slot *slot = slots; slot != slots + SLOTS; slot++)
        if (slot->data)
            release(slot);
    check_all();
    if (kind != AS_MALLOC) {
        REQUIRE(stats().largest_free + sizeof(struct heap_tag) == stats().free);
        REQUIRE(os_heap_destroy(&own) == OS_OK);
    }
    if (kind == IN_DOMAIN)
        REQUIRE(domain.used == 0 && os_domain_destroy(&domain) == OS_OK);
    trim_all();
    REQUIRE(page_counts.used == 0);
}

static void run(uint32_t seed)
{
    void *obstacle = NULL;

    model_seed(seed);
    start_heap(seed % 2 ? 100 + model_below(100) : 4000);
    for (int i = 0; i < STEPS; i++) {
        struct slot *slot = &slots[model_below(SLOTS)];

        if (model_below(100) == 0)
            trim_all();
        else if (model_below(50) == 0)
            move_obstacle(&obstacle);
        else if (!slot->data)
            allocate(slot);
        else if (model_below(3) == 0)
            resize(slot);
        else
            release(slot);
        check_all();
    }
    os_page_free(obstacle);
    end_heap();
}

int main(void)
{
    for (kind = 0; kind < KINDS; kind++) {
        refused_growths = 0;
        for (uint32_t seed = 1; seed <= SEEDS; seed++)
            run(seed);
        REQUIRE(refused_growths > 10);
    }
    return 0;
}
