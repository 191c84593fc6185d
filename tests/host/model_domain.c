/*
 * Domains come and go and make random requests, against a count of what each may have. With every
 * other seed, a stand-in for an interrupt handler takes all unpromised pages that it can, also in
 * the middle of a long request.
 */
#include <os/domain.h>

#include "kernel/mm/page.h"
#include "tests/host/support/fake_ram.h"
#include "tests/host/support/faults.h"
#include "tests/host/support/model.h"

#include <string.h>

enum { RAM_PAGES = 2500, DOMAINS = 5, RUNS = 12, HOARD = 64, SEEDS = 8, STEPS = 1500 };

struct run {
    char *address;
    size_t count;
    bool pinned;
};

static struct contract {
    os_domain_t domain;
    bool live;
    size_t guarantee, extra, used;
    struct run runs[RUNS];
} contracts[DOMAINS];

static size_t ram_pages;
static void *hoard[HOARD];

static size_t unpromised(void)
{
    size_t pages = ram_pages;

    for (const struct contract *each = contracts; each != contracts + DOMAINS; each++)
        pages -= each->live ? MAX(each->guarantee, each->used) : 0;
    return pages;
}

static void interrupt(void)
{
    void **slot = &hoard[model_below(HOARD)];

    REQUIRE(os_page_free(*slot) == OS_OK);
    *slot = os_page_alloc(MIN(page_unpromised(), 1 + model_below(40)), 0);
    if (model_below(128) == 0)
        REQUIRE_SOUND(os_domain_check());
}

static void create(struct contract *contract)
{
    *contract = (struct contract){.guarantee = model_below(1200), .extra = model_below(900)};

    const int result = os_domain_init(&contract->domain, "m", contract->guarantee, contract->extra);

    if (!host_irq_handler)
        REQUIRE(result == (contract->guarantee <= unpromised() ? OS_OK : OS_ENOMEM));
    contract->live = result == OS_OK;
}

static void destroy(struct contract *contract)
{
    for (struct run *run = contract->runs; run != contract->runs + RUNS; run++) {
        if (run->pinned) {
            REQUIRE(os_domain_destroy(&contract->domain) == OS_EBUSY);
            REQUIRE(os_domain_unpin(&contract->domain, run->address) == OS_OK);
        }
    }
    REQUIRE(os_domain_destroy(&contract->domain) == OS_OK);
    contract->live = false;
}

static void allocate(struct contract *contract, struct run *run)
{
    const os_page_request_t request = {.count = 1 + model_below((size_t)1 << model_below(11)),
                                       .limit = model_below(4) ? 0 : UINT64_MAX};
    const size_t used = contract->used + request.count;
    const bool allowed = used <= contract->guarantee + contract->extra &&
                         used <= MAX(contract->guarantee, contract->used) + unpromised();

    *run = (struct run){os_domain_alloc_request(&contract->domain, &request), request.count, false};
    if (request.count == 1 &&
        (host_irq_handler ? used <= contract->guarantee && !request.limit : allowed))
        REQUIRE(run->address);
    if (!run->address)
        return;
    REQUIRE(allowed);
    contract->used = used;
    for (size_t i = 0; i < run->count; i++)
        memcpy(run->address + i * PAGE_SIZE, (void *)&run, sizeof(struct run *));
}

static void release(struct contract *contract, struct run *run)
{
    for (size_t i = 0; i < run->count; i++)
        REQUIRE(memcmp(run->address + i * PAGE_SIZE, (void *)&run, sizeof(struct run *)) == 0);
    REQUIRE(os_page_free(run->address) == OS_EPERM);
    REQUIRE(os_domain_free(&contract->domain, run->address) == (run->pinned ? OS_EBUSY : OS_OK));
    if (!run->pinned) {
        contract->used -= run->count;
        run->address = NULL;
    }
}

static void step(void)
{
    struct contract *contract = &contracts[model_below(DOMAINS)];
    struct run *run = &contract->runs[model_below(RUNS)];
    os_domain_stats_t stats;

    if (!contract->live)
        create(contract);
    else if (model_below(40) == 0)
        destroy(contract);
    else if (!run->address)
        allocate(contract, run);
    else if (model_below(8) == 0)
        run->pinned = os_domain_pin(&contract->domain, run->address) == OS_OK;
    else
        release(contract, run);
    if (contract->live)
        REQUIRE(os_domain_stats(&contract->domain, &stats) == OS_OK &&
                stats.used == contract->used);
    REQUIRE_SOUND(os_domain_check());
}

static void run_seed(uint32_t seed)
{
    os_page_stats_t before, after;

    model_seed(seed);
    fake_ram_boot(RAM_PAGES * PAGE_SIZE);
    os_page_stats(&before);
    ram_pages = before.free;
    host_irq_handler = seed % 2 ? NULL : interrupt;
    for (int i = 0; i < STEPS; i++)
        step();
    host_irq_handler = NULL;
    for (struct contract *each = contracts; each != contracts + DOMAINS; each++)
        if (each->live)
            destroy(each);
    for (size_t i = 0; i < HOARD; i++) {
        REQUIRE(os_page_free(hoard[i]) == OS_OK);
        hoard[i] = NULL;
    }
    os_page_stats(&after);
    REQUIRE(host_faults.count == 0 && after.used == 0 && page_unpromised() == before.free);
    REQUIRE(memcmp(after.free_chunks, before.free_chunks, sizeof(after.free_chunks)) == 0);
}

int main(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++)
        run_seed(seed);
    return 0;
}
