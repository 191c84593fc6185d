/*
 * kernel/mm on host threads, one for each CPU, with the kernel's ticket lock. ThreadSanitizer knows
 * only the orderings that the code asks for, so it finds what a strongly ordered host would hide.
 */
#define _DEFAULT_SOURCE /* NOLINT: the C library's name */

#include <os/block.h>
#include <os/cpu.h>
#include <os/domain.h>
#include <os/heap.h>
#include <os/malloc.h>
#include <os/slab.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/mm/page.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/thread_cpu.h"

#include "kernel/smp/lock.c" /* NOLINT(bugprone-suspicious-include) */

enum { RAM = 1 << 20, SLOTS = 64, ROUNDS = 200, SMALL = 64 };
enum { STEPS = CONFIG_DEBUG ? 500 : 2000 };

#define REQUIRE(condition) require(condition, #condition, __LINE__)

static pthread_barrier_t barrier;
static void (*scenario)(unsigned cpu);

static void require(bool holds, const char *text, int line)
{
    if (holds)
        return;
    (void)fprintf(stderr, "line %d, CPU %u: %s (last fault: %s)\n", line, os_cpu_self(), text,
                  host_faults.cause);
    _Exit(1);
}

static void meet(void)
{
    pthread_barrier_wait(&barrier);
}

static void require_sound(void)
{
    const char *broken = os_malloc_check();

    broken = broken ? broken : os_domain_check();
    require(!broken, broken, __LINE__);
}

static size_t bytes_used(void)
{
    os_malloc_stats_t stats;

    os_malloc_stats(&stats);
    return stats.used;
}

static bool has_cpu_caches(void)
{
    void *probe = os_malloc(1);
    const bool found = os_malloc_layer(probe) == OS_MALLOC_SLAB;

    os_free(probe);
    return found;
}

/* Every layer at once, each allocation freed by whichever CPU comes upon it. */

enum kind { MALLOC, SLAB, BLOCKS, PAGES, DOMAIN, HEAP, KINDS };

struct parcel {
    enum kind kind;
    size_t size;
    unsigned char bytes[];
};

static _Atomic(struct parcel *) slots[SLOTS];
static os_slab_cache_t shared_cache;
static os_domain_t domain;
static os_heap_t heap;

static void *allocate(enum kind kind, size_t size)
{
    switch (kind) {
    case SLAB:
        return os_slab_alloc(&shared_cache);
    case BLOCKS:
        return os_block_alloc(size);
    case PAGES:
        return os_page_alloc(size / PAGE_SIZE + 1, 0);
    case DOMAIN:
        return os_domain_alloc(&domain, size / PAGE_SIZE + 1, 0);
    case HEAP:
        return os_heap_alloc(&heap, size);
    default:
        return os_malloc(size);
    }
}

static struct parcel *wrap(unsigned *seed)
{
    const enum kind kind = rand_r(seed) % 3 ? MALLOC : (enum kind)(rand_r(seed) % KINDS);
    const size_t most = kind == SLAB ? SMALL : rand_r(seed) % 8 ? 400 : 12000;
    const size_t size = (size_t)rand_r(seed) % most;
    struct parcel *parcel = allocate(kind, sizeof(*parcel) + size);

    if (parcel) {
        *parcel = (struct parcel){kind, size};
        memset(parcel->bytes, (int)size, size);
    }
    return parcel;
}

static void unwrap(struct parcel *parcel)
{
    if (!parcel)
        return;
    if (parcel->kind == MALLOC && parcel->size % 4 == 0) {
        struct parcel *longer = os_realloc(parcel, sizeof(*parcel) + 2 * parcel->size);

        parcel = longer ? longer : parcel;
    }
    for (size_t i = 0; i < parcel->size; i += 16)
        REQUIRE(parcel->bytes[i] == (unsigned char)parcel->size);
    switch (parcel->kind) {
    case SLAB:
        REQUIRE(os_slab_free(&shared_cache, parcel) == OS_OK);
        break;
    case BLOCKS:
        REQUIRE(os_block_free(parcel) == OS_OK);
        break;
    case PAGES:
        REQUIRE(os_page_free(parcel) == OS_OK);
        break;
    case DOMAIN:
        REQUIRE(os_domain_free(&domain, parcel) == OS_OK);
        break;
    case HEAP:
        REQUIRE(os_heap_free(&heap, parcel) == OS_OK);
        break;
    default:
        os_free(parcel);
    }
}

static void look_around(void)
{
    os_slab_cache_t *cache;
    os_domain_t *passing;
    os_slab_stats_t stats;

    require_sound();
    REQUIRE(bytes_used() < RAM);
    for (size_t i = 0; os_slab_list(i, &stats) == OS_OK; i++)
        REQUIRE(stats.used <= SLOTS + 2 * CONFIG_CPUS || CONFIG_DEBUG);
    if (os_slab_create(&cache, &(os_slab_config_t){.name = "passing", .size = 8}) == OS_OK)
        REQUIRE(os_slab_destroy(cache) == OS_OK);
    if (os_domain_create(&passing, "passing", 1, 0) == OS_OK)
        REQUIRE(os_domain_destroy(passing) == OS_OK);
}

static void pass_allocations_around(unsigned cpu)
{
    const os_slab_config_t config = {.name = "shared", .size = sizeof(struct parcel) + SMALL};
    unsigned seed = cpu + 1;

    if (cpu == 0) {
        REQUIRE(os_slab_init(&shared_cache, &config) == OS_OK);
        REQUIRE(os_domain_init(&domain, "shared", 8, 32) == OS_OK);
        REQUIRE(os_heap_init_domain(&heap, &domain) == OS_OK);
    }
    meet();
    for (int step = 1; step <= STEPS; step++) {
        unwrap(atomic_exchange(&slots[rand_r(&seed) % SLOTS], wrap(&seed)));
        if (step % (STEPS / 10) == 0)
            look_around();
        if (step == STEPS / 2)
            REQUIRE(!os_malloc(RAM));
    }
    meet();
    for (size_t i = 0; i < SLOTS; i++)
        unwrap(atomic_exchange(&slots[i], NULL));
    meet();
    if (cpu == 0) {
        REQUIRE(os_slab_destroy(&shared_cache) == OS_OK);
        REQUIRE(os_heap_destroy(&heap) == OS_OK);
        REQUIRE(os_domain_destroy(&domain) == OS_OK);
    }
    REQUIRE(host_faults.count == 0);
}

/* All CPUs free one pointer at once. In the later rounds its slab is taken away meanwhile. */
static void free_all_at_once(unsigned cpu)
{
    static const size_t sizes[] = {SMALL, SMALL, 512, 1000, 9000};
    static void *victim;
    static atomic_uint refusals;

    for (unsigned round = 0; round < ROUNDS; round++) {
        if (round < ROUNDS / 2)
            os_free(os_malloc(SMALL)); /* opens this CPU's cache */
        meet();
        if (cpu == 0)
            victim = os_malloc(sizes[round % ARRAY_SIZE(sizes)]);
        meet();
        host_faults.count = 0;
        os_free(victim);
        REQUIRE(host_faults.count == 0 || round >= ROUNDS / 2 ||
                strcmp(host_faults.cause, "double free") == 0);
        refusals += host_faults.count;
        if (round >= ROUNDS / 2 && host_faults.count == 0)
            os_malloc_trim();
        meet();
        REQUIRE(refusals == (round + 1) * (CONFIG_CPUS - 1));
    }
}

/* The tickets of the shared lock count how often it was taken. */
static void use_no_shared_lock(unsigned cpu)
{
    const bool expected = has_cpu_caches() && !CONFIG_DEBUG;
    unsigned tickets = 0;

    (void)cpu;
    for (int round = 0; round < ROUNDS; round++) {
        if (round == 1) {
            meet();
            tickets = mm_lock.next_ticket;
        }
        for (size_t size = 0; size <= 512; size += 128)
            os_free(os_malloc(size));
    }
    REQUIRE(!expected || mm_lock.next_ticket == tickets);
    meet();
    REQUIRE(bytes_used() == 0);
}

static size_t count_until_full(void ***chain)
{
    size_t count = 0;

    for (void **next; (next = os_malloc(400)); count++) {
        *next = *chain;
        *chain = next;
    }
    return count;
}

static void free_chain(void ***chain, size_t count)
{
    for (; *chain && count != 0; count--) {
        void **next = **chain;

        os_free(*chain);
        *chain = next;
    }
}

/* What others have cached is there for a request, while they sit with interrupts masked. */
static void drain_masked_cpus(unsigned cpu)
{
    static size_t pages;

    if (cpu == 0)
        pages = free_page_count();
    meet();
    for (size_t size = 16; size <= 512; size += 16)
        os_free(os_malloc(size));

    const irq_state_t irq = arch_irq_save();

    meet();
    if (cpu == 0) {
        os_domain_t all;

        memset(&all, 0, sizeof(all));
        REQUIRE(free_page_count() < pages);
        REQUIRE(os_domain_init(&all, "all", pages, 0) == OS_OK);
        REQUIRE(os_domain_destroy(&all) == OS_OK);
    }
    meet();
    arch_irq_restore(irq);
}

/* With a few objects left in all of RAM, no CPU is refused one because another has cached them. */
static void share_the_last_objects(unsigned cpu)
{
    static void **chain;

    if (cpu == 0) {
        REQUIRE(count_until_full(&chain) > 1000);
        free_chain(&chain, (size_t)4 * CONFIG_CPUS);
    }
    meet();
    for (int step = 0; step < STEPS; step++) {
        void *object = os_malloc(400);

        REQUIRE(object);
        os_free(object);
    }
    meet();
    if (cpu == 0)
        free_chain(&chain, SIZE_MAX);
}

/* A hopeless request ends, although the others keep making memory that it could reclaim. */
static void fail_among_busy_cpus(unsigned cpu)
{
    static atomic_bool done;

    if (cpu == 0) {
        REQUIRE(!os_malloc(RAM));
        done = true;
    }
    while (!done)
        os_free(os_malloc(SMALL));
}

static void *run_cpu(void *number)
{
    thread_cpu = (unsigned)(uintptr_t)number;
    scenario(thread_cpu);
    return NULL;
}

static void run(const char *name, void (*body)(unsigned cpu))
{
    pthread_t threads[CONFIG_CPUS];

    fake_ram_boot(RAM);

    const size_t pages = free_page_count();

    scenario = body;
    for (uintptr_t cpu = 0; cpu < CONFIG_CPUS; cpu++)
        REQUIRE(pthread_create(&threads[cpu], NULL, run_cpu, (void *)cpu) == 0);
    for (size_t cpu = 0; cpu < CONFIG_CPUS; cpu++)
        REQUIRE(pthread_join(threads[cpu], NULL) == 0);
    require_sound();
    REQUIRE(bytes_used() == 0);
    os_malloc_trim();
    REQUIRE(free_page_count() == pages);
    require_sound();
    (void)printf("ok %s\n", name);
    (void)fflush(stdout);
}

#define RUN(body) run(#body, body)

int main(void)
{
    REQUIRE(pthread_barrier_init(&barrier, NULL, CONFIG_CPUS) == 0);
    RUN(pass_allocations_around);
    RUN(free_all_at_once);
    RUN(use_no_shared_lock);
    RUN(drain_masked_cpus);
    RUN(share_the_last_objects);
    RUN(fail_among_busy_cpus);
    return 0;
}
