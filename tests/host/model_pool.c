/* Random sequences on a pool's mechanism, with DEBUG=1's poison. See also tests/target/pool. */
#undef CONFIG_DEBUG
#define CONFIG_DEBUG 1

#include "kernel/mm/pool.c" /* NOLINT(bugprone-suspicious-include) */

#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

#include <stdlib.h>

enum { MOST_BLOCKS = 20, STEPS = 200, SEEDS = 30 };

static os_pool_t pool;
static uint8_t *held[MOST_BLOCKS];
static size_t size, count, used, peak;

static void take(void)
{
    uint8_t *block = pool.free ? pool_take(&pool) : pool_open(&pool);

    REQUIRE((block != NULL) == (used < count) && (uintptr_t)block % OS_POOL_ALIGNMENT == 0);
    if (!block)
        return;
    for (size_t i = 0; i < used; i++)
        REQUIRE(held[i] + size <= block || block + size <= held[i]);
    held[used++] = memset(block, (uint8_t)((uintptr_t)block / 8), size);
    peak = MAX(peak, used);
}

static uint8_t *give(size_t index)
{
    uint8_t *block = held[index];

    for (size_t i = 0; i < size; i++)
        REQUIRE(block[i] == (uint8_t)((uintptr_t)block / 8));
    REQUIRE(strcmp(pool_why_refused(&pool, block + 1),
                   "free of a pointer into the middle of an allocation") == 0);
    pool_give(&pool, block);
    REQUIRE(strcmp(pool_why_refused(&pool, block), "double free") == 0);
    held[index] = held[--used];
    return block;
}

/* Of all addresses in and around the storage, only the held blocks pass. */
static void check_all(uintptr_t storage, size_t bytes)
{
    os_pool_stats_t stats;
    size_t passed = 0;

    for (uintptr_t address = storage - 64; address < storage + bytes + 64; address++)
        passed += pool_is_taken(&pool, (void *)address);
    for (size_t i = 0; i < used; i++)
        REQUIRE(pool_is_taken(&pool, held[i]));
    pool_stats(&pool, &stats);
    REQUIRE(passed == used && stats.used == used && stats.free == count - used);
    REQUIRE(stats.peak == peak);
    REQUIRE_SOUND(pool_check(&pool));
}

static void write_after_free(void)
{
    static jmp_buf fatal;

    take();

    uint8_t *byte = give(0) + model_below(size);

    *byte = 0;
    REQUIRE(pool_check(&pool));
    host_faults.on_fatal = &fatal;
    if (!setjmp(fatal))
        take();
    REQUIRE(!host_faults.on_fatal && host_faults.address == byte);
}

static void run(uint32_t seed)
{
    model_seed(seed);
    size = 1 + model_below(70);
    count = 1 + model_below(MOST_BLOCKS);
    used = peak = 0;

    size_t bytes = OS_POOL_STORAGE_SIZE(size, count), skew = model_below(16);
    char *memory = malloc(skew + bytes);

    REQUIRE(pool_init(&pool, size, memory + skew, bytes) == OS_OK);
    for (int i = 0; i < STEPS; i++) {
        if (used != 0 && model_below(2))
            give(model_below(used));
        else
            take();
        check_all((uintptr_t)memory + skew, bytes);
    }
    write_after_free();
    free(memory);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run(seed);
    return 0;
}
