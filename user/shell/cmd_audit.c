/* slabs, domains, leaks and check: who holds memory, and whether the books are in order. */
#include "command.h"

#include <os/block.h>
#include <os/console.h>
#include <os/domain.h>
#include <os/malloc.h>
#include <os/slab.h>

enum { LEAK_ROWS = 16 };

static void slabs(char *const args[])
{
    os_slab_stats_t cache;
    size_t index = 0;

    (void)args;
    for (; os_slab_list(index, &cache) == OS_OK; index++) {
        if (index == 0)
            os_printf("%-23s %6s %7s %7s %7s %6s %8s %6s\n", "CACHE", "SIZE", "USED", "FREE",
                      "PEAK", "SLABS", "BYTES", "FAILED");
        os_printf("%-23s %6zu %7zu %7zu %7zu %6zu %8zu %6zu\n", cache.name, cache.size, cache.used,
                  cache.free, cache.peak, cache.slabs, cache.slabs * cache.slab_bytes,
                  cache.failures);
    }
    if (index == 0)
        os_printf("no slab cache is in use\n");
}

static void print_domain(const os_domain_stats_t *domain)
{
    char extra[24] = "any";

    if (domain->extra != SIZE_MAX)
        os_snprintf(extra, sizeof(extra), "%zu", domain->extra);
    os_printf("%5u %-15s %9zu %7s %7zu %7zu %6zu %5zu %6zu\n", domain->id, domain->name,
              domain->guarantee, extra, domain->used, domain->peak, domain->pinned, domain->users,
              domain->failures);
}

static void domains(char *const args[])
{
    os_domain_stats_t domain;

    (void)args;
    if (os_domain_next(0, &domain) != OS_OK) {
        os_printf("no domains\n");
        return;
    }
    os_printf("%5s %-15s %9s %7s %7s %7s %6s %5s %6s\n", "ID", "DOMAIN", "GUARANTEE", "EXTRA",
              "USED", "PEAK", "PINNED", "USERS", "FAILED");
    do
        print_domain(&domain);
    while (os_domain_next(domain.id, &domain) == OS_OK);
    os_printf("sizes are in pages; users are tasks and heaps\n");
}

static void leaks(char *const args[])
{
    os_allocation_t live;
    uintptr_t after = 0;
    size_t count = 0, bytes = 0;
    int result;

    if (args[0] && !command_number(args[0], &after))
        return;
    for (size_t at = after; (result = os_malloc_next(at, &live)) == OS_OK; at = live.serial) {
        if (count++ < LEAK_ROWS) {
            os_printf("#%-6zu %p %8zu byte%s from %p\n", live.serial, live.address, live.size,
                      plural(live.size), (void *)live.site);
            after = live.serial;
        }
        bytes += live.size;
    }
    if (result == OS_ENOTSUP) {
        os_malloc_stats_t stats;

        os_malloc_stats(&stats);
        os_printf("malloc has %zu bytes in use; build with DEBUG=1 to see who took them\n",
                  stats.used);
        return;
    }
    os_printf("%zu live allocation%s, %zu byte%s\n", count, plural(count), bytes, plural(bytes));
    if (count > LEAK_ROWS)
        os_printf("more: leaks %zu\n", (size_t)after);
}

static void check(char *const args[])
{
    static const struct {
        const char *name;
        const char *(*check)(void);
    } layers[] = {
        {"pages", os_page_check}, {"domains", os_domain_check}, {"blocks", os_block_check},
        {"slabs", os_slab_check}, {"malloc", os_malloc_check},
    };

    (void)args;
    for (size_t i = 0; i < sizeof(layers) / sizeof(layers[0]); i++) {
        const char *broken = layers[i].check();

        if (broken)
            os_printf("error: %s: %s\n", layers[i].name, broken);
        else
            os_printf("%-8s ok\n", layers[i].name);
    }
}

const struct command audit_commands[] = {
    {"slabs", "", "list the slab caches", 0, 0, slabs},
    {"domains", "", "list the domains, with their guarantees", 0, 0, domains},
    {"leaks", "[AFTER]", "list live allocations and their callers (DEBUG=1)", 0, 1, leaks},
    {"check", "", "check the invariants of every layer", 0, 0, check},
    {0},
};
