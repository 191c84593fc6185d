/* The per-CPU caches of small allocations. With one CPU there is nothing here. */
#include "kernel/mm/cpu_cache.h"

#if CONFIG_CPUS > 1

#include <os/cpu.h>
#include <os/malloc.h>

#include "kernel/mm/reclaim.h"

enum {
    BINS = CPU_CACHE_LARGEST / OS_MALLOC_ALIGNMENT,
    BIN_DEPTH = 2 * SLAB_OBJECTS,
    BATCH = 16,       /* objects that go back to their slabs in one step */
    PAUSE = 1024,     /* calls for which the caches stay closed after a shortage */
    CACHE_LINE = 128, /* or a pair of them, which some CPUs fetch together */
};

/* Not a list through the objects, which a write after free would break. */
struct cpu_bin {
    size_t count;
    void *objects[BIN_DEPTH];
};

struct cpu_cache {
    _Alignas(CACHE_LINE) struct cpu_bin bins[BINS];
};

/* Apart from the bins, so that those need no room in the image. */
struct cpu_gate {
    _Alignas(CACHE_LINE) struct lock lock;
    bool open; /* changes only under mm_lock */
};

static struct cpu_cache cpu_caches[CONFIG_CPUS];
__extension__ static struct cpu_gate gates[CONFIG_CPUS] = {
    [0 ... CONFIG_CPUS - 1] = {.lock = LOCK("malloc", LOCK_MALLOC)},
};
static unsigned paused;

static ALWAYS_INLINE struct cpu_bin *bin_for(unsigned cpu, size_t size)
{
    return &cpu_caches[cpu].bins[(size - 1) / OS_MALLOC_ALIGNMENT];
}

/*
 * Relaxed, here and below: the bits only settle who has an object, and changes to one word have one
 * order. Its contents pass between CPUs under mm_lock, or by the caller's own means.
 */
static ALWAYS_INLINE void mark_given(struct slab *slab, const void *object)
{
    atomic_fetch_or_explicit(&slab->given, slab_bit(slab, object), memory_order_relaxed);
}

/* Of any number of CPUs that free one object at once, exactly one is told true. */
static ALWAYS_INLINE bool claim(struct slab *slab, const void *address)
{
    const uint32_t bit = slab->cache->flags & SLAB_MALLOC ? slab_bit(slab, address) : 0;

    return atomic_fetch_and_explicit(&slab->given, ~bit, memory_order_relaxed) & bit;
}

/* As slab_holding(), under the lock of an open cache in place of mm_lock. */
static ALWAYS_INLINE struct slab *look_up(const void *address)
{
    const unsigned tag = block_tag_unlocked(page_of(address), address);

    return is_slab_tag(tag) ? slab_by_tag(address, tag) : NULL;
}

void cpu_cache_await_lookups(void)
{
    for (struct cpu_gate *gate = gates; gate != gates + CONFIG_CPUS; gate++) {
        if (gate->open) {
            lock_acquire_masked(&gate->lock);
            lock_pass_on(&gate->lock);
        }
    }
}

void *cpu_cache_take(size_t size)
{
    const irq_state_t irq = arch_irq_save(); /* first, so that the task stays on this CPU */
    const unsigned cpu = os_cpu_self();
    struct cpu_bin *bin = bin_for(cpu, size);
    void *object = NULL;

    lock_acquire_masked(&gates[cpu].lock);
    if (likely(gates[cpu].open && bin->count != 0)) {
        object = bin->objects[--bin->count];
        mark_given(look_up(object), object);
    }
    lock_release(&gates[cpu].lock, irq);
    return object;
}

static ALWAYS_INLINE bool put(unsigned cpu, void *address)
{
    struct slab *slab = look_up(address);

    if (!slab || !(slab->cache->flags & SLAB_MALLOC))
        return false;

    struct cpu_bin *bin = bin_for(cpu, slab->cache->stride);

    if (unlikely(bin->count == BIN_DEPTH || !claim(slab, address)))
        return false;
    bin->objects[bin->count++] = address;
    return true;
}

bool cpu_cache_put(void *address)
{
    const irq_state_t irq = arch_irq_save();
    const unsigned cpu = os_cpu_self();

    lock_acquire_masked(&gates[cpu].lock);

    const bool done = likely(gates[cpu].open) && put(cpu, address);

    lock_release(&gates[cpu].lock, irq);
    return done;
}

/* No cache changes after this, for as long as the caller keeps mm_lock. */
static void close_all(void)
{
    for (struct cpu_gate *gate = gates; gate != gates + CONFIG_CPUS; gate++) {
        if (gate->open) {
            lock_acquire_masked(&gate->lock);
            gate->open = false;
            lock_pass_on(&gate->lock);
        }
    }
}

static void give_to_slab(void *object)
{
    struct slab *slab = slab_holding(object);

    malloc_counts.used -= slab->cache->stride;
    if (slab_put(slab, slab_bit(slab, object)))
        slab_retire(slab);
}

static void give_batch(struct cpu_bin *bin)
{
    for (int i = 0; i < BATCH && bin->count != 0; i++)
        give_to_slab(bin->objects[--bin->count]);
}

/* The pause keeps a busy CPU from stocking up again with what is drained for another's request. */
static bool drain(irq_state_t irq)
{
    (void)irq;
    paused = PAUSE;
    close_all();
    for (struct cpu_cache *cache = cpu_caches; cache != cpu_caches + CONFIG_CPUS; cache++) {
        for (struct cpu_bin *bin = cache->bins; bin != cache->bins + BINS; bin++) {
            if (bin->count != 0) {
                give_batch(bin);
                return true;
            }
        }
    }
    return false;
}

/*
 * Opens this CPU's cache and gives a bin of it; NULL during a pause. Its lock is not needed: any
 * other CPU would have to hold mm_lock, and this one's interrupts are masked.
 */
static struct cpu_bin *open_bin(size_t size)
{
    static struct reclaimer drainer = {.step = drain};
    const unsigned cpu = os_cpu_self();

    if (paused != 0) {
        paused--;
        return NULL;
    }
    reclaimer_add(&drainer);
    gates[cpu].open = true;
    return bin_for(cpu, size);
}

/* All the rest of the slab, so that two CPUs seldom write to the same header. */
void cpu_cache_hand_out(void *object)
{
    struct slab *slab = slab_holding(object);
    os_slab_cache_t *cache = slab->cache;
    struct cpu_bin *bin = open_bin(cache->stride);

    mark_given(slab, object);
    while (bin && bin->count != BIN_DEPTH && cache->partial.next == &slab->link) {
        malloc_count_taken(cache->stride);
        bin->objects[bin->count++] = slab_take(cache);
    }
}

bool cpu_cache_take_back(struct slab *slab, void *address)
{
    if (!claim(slab, address))
        return false;

    struct cpu_bin *bin = open_bin(slab->cache->stride);

    if (!bin) {
        give_to_slab(address);
        return true;
    }
    if (bin->count == BIN_DEPTH)
        give_batch(bin);
    bin->objects[bin->count++] = address;
    return true;
}

static size_t count_of_size(size_t size)
{
    size_t count = 0;

    for (unsigned cpu = 0; cpu < CONFIG_CPUS; cpu++)
        count += bin_for(cpu, size)->count;
    return count;
}

size_t cpu_cache_count(const os_slab_cache_t *cache)
{
    if (!(cache->flags & SLAB_MALLOC))
        return 0;
    close_all();
    return count_of_size(cache->stride);
}

size_t cpu_cache_bytes(void)
{
    size_t bytes = 0;

    close_all();
    for (size_t size = OS_MALLOC_ALIGNMENT; size <= CPU_CACHE_LARGEST; size += OS_MALLOC_ALIGNMENT)
        bytes += count_of_size(size) * size;
    return bytes;
}

static bool is_sound(const struct cpu_bin *bin, size_t size)
{
    if (bin->count > BIN_DEPTH)
        return false;
    for (size_t i = 0; i < bin->count; i++) {
        const struct slab *slab = slab_holding(bin->objects[i]);

        if (!slab || slab->cache->stride != size ||
            !(slab_live_bit(slab, bin->objects[i]) & ~slab_in_use(slab)))
            return false;
    }
    return true;
}

/* The bytes that the slabs which start in this page take to be in a CPU's cache. */
static size_t bytes_cached_from(const struct page *page)
{
    size_t bytes = 0;

    for (size_t i = 0; i < PAGE_BLOCK_COUNT; i++) {
        const struct slab *slab = (const void *)((struct block *)page_address(page) + i);

        if (block_tag(page, slab) == TAG_SLAB_FIRST)
            for (uint32_t bits = slab->live ^ slab_in_use(slab); bits != 0; bits &= bits - 1)
                bytes += slab->cache->stride;
    }
    return bytes;
}

const char *cpu_cache_check(void)
{
    size_t bytes = cpu_cache_bytes();

    for (unsigned cpu = 0; cpu < CONFIG_CPUS; cpu++)
        for (size_t i = 0; i < BINS; i++)
            if (!is_sound(&cpu_caches[cpu].bins[i], (i + 1) * OS_MALLOC_ALIGNMENT))
                return "a CPU's cache holds what is not a free object";
    for_each_bank (bank)
        for (const struct page *run = bank->pages; run < bank->pages + bank->count;
             run += page_extent(run))
            if (run->state == PAGE_BLOCKS && run->tags != 0)
                bytes -= bytes_cached_from(run);
    return bytes == 0 ? NULL : "the CPUs' caches do not match the slabs";
}

void cpu_cache_reset(void)
{
    paused = 0;
    for (unsigned cpu = 0; cpu < CONFIG_CPUS; cpu++) {
        gates[cpu].open = false;
        for (size_t i = 0; i < BINS; i++)
            cpu_caches[cpu].bins[i].count = 0;
    }
}

#endif
