/* Under a handler that returns, each misuse of each layer is reported once and harms nothing. */
#include <os/console.h>
#include <os/fault.h>
#include <os/malloc.h>
#include <os/slab.h>

#include "check.h"
#include "layers.h"
#include "lib/string.h"
#include "suite.h"

#define DOUBLE "double free"
#define MIDDLE "free of a pointer into the middle of an allocation"
#define NEVER "free of a pointer that was never allocated"
#define NOT_THIS_POOL "free of a pointer that is not from this pool"

static os_fault_t seen;
static unsigned reports;
static _Alignas(16) char foreign[64];

static void record(const os_fault_t *fault)
{
    seen = *fault;
    reports++;
}

static void expect_report(const char *layer, const char *cause, const void *address)
{
    if (reports != 1 || strcmp(seen.cause, cause) != 0) {
        os_printf("%u reports, the last \"%s\"; expected \"%s\"\n", reports, seen.cause, cause);
        check_failed(__LINE__, layer);
    }
    CHECK(seen.kind == OS_FAULT_MISUSE && seen.address == (uintptr_t)address);
    CHECK(seen.task == os_task_self() && !seen.in_interrupt);
    reports = 0;
}

static void free_wrongly(const struct layer *layer, void *address, const char *cause)
{
    layer->free(address);
    expect_report(layer->name, cause, address);
}

static void misuse_layer(const struct layer *layer)
{
    char *kept = layer->alloc(layer->size), *freed = layer->alloc(layer->size);

    CHECK(kept && freed);
    memset(kept, 'k', layer->size);
    layer->free(freed);
    free_wrongly(layer, freed, DOUBLE);
    free_wrongly(layer, kept + 16, MIDDLE);
    free_wrongly(layer, kept + 1, MIDDLE);
    free_wrongly(layer, foreign + 32, strcmp(layer->name, "pool") ? NEVER : NOT_THIS_POOL);

    char *first = layer->alloc(layer->size), *second = layer->alloc(layer->size);

    CHECK(first && second && first != second && first != kept && second != kept);
    CHECK(*kept == 'k' && memcmp(kept, kept + 1, layer->size - 1) == 0);
    layer->free(first);
    layer->free(second);
    layer->free(kept);
    CHECK_EQUAL(reports, 0);
}

static void a_wrong_free_changes_nothing(void)
{
    layers_start();
    for (const struct layer *layer = layers; layer != layers + LAYER_COUNT; layer++)
        misuse_layer(layer);
    layers_end();
}

static void a_wrong_realloc_changes_nothing(void)
{
    char *kept = os_calloc(1, 100);

    CHECK(!os_realloc(kept + 16, 1000));
    expect_report("realloc", MIDDLE, kept + 16);
    CHECK(os_malloc_usable_size(kept) >= 100);
    os_free(kept);
}

static void the_wrong_cache_takes_nothing(void)
{
    const os_slab_config_t config = {.name = "twin", .size = 32};
    os_slab_cache_t right, wrong;

    CHECK_OK(os_slab_init(&right, &config));
    CHECK_OK(os_slab_init(&wrong, &config));

    void *object = os_slab_alloc(&right);

    CHECK_EQUAL(os_slab_free(&wrong, object), OS_EINVAL);
    expect_report("slab", "free to the wrong cache", object);
    CHECK_OK(os_slab_free(&right, object));
    CHECK_OK(os_slab_destroy(&wrong));
    CHECK_OK(os_slab_destroy(&right));
}

void test_misuse(void)
{
    os_fault_set_handler(record);
    RUN(a_wrong_free_changes_nothing);
    RUN(a_wrong_realloc_changes_nothing);
    RUN(the_wrong_cache_takes_nothing);
    os_fault_set_handler(NULL);
}
