/* Waiting for a block. The rest of pools has a suite of its own. */
#include <os/pool.h>

#include "suite.h"

static os_pool_t pool;
static void *only_block;

static void open_empty(void)
{
    static char storage[OS_POOL_STORAGE_SIZE(8, 1)];

    CHECK_OK(os_pool_init(&pool, 8, storage, sizeof storage));
    only_block = os_pool_alloc(&pool, OS_NO_WAIT);
    CHECK(only_block);
}

static int take(os_time_t timeout)
{
    const void *block = os_pool_alloc(&pool, timeout);

    CHECK(!block || block == only_block);
    return block ? OS_OK : OS_ENOMEM;
}

static void give(void)
{
    CHECK_OK(os_pool_free(&pool, only_block));
    CHECK(!os_pool_check(&pool));
}

static int destroy(void)
{
    return os_pool_destroy(&pool);
}

const struct kind pool_kind = {"a block", open_empty, take, give, destroy, .no_reason = true};
