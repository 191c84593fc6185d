/*
 * blocks and pages: a picture of each layer. Pages that look alike share a row, and a picture stops
 * at a screenful and says how to go on, whatever the size of RAM.
 */
#include "command.h"

#include <os/block.h>
#include <os/console.h>
#include <os/page.h>

enum { PICTURE_ROWS = 16, PAGES_PER_ROW = 56 };

/* A walk over RAM in order of address. */
struct walk {
    os_page_info_t run;
    size_t taken; /* pages of `run` that are behind us */
    bool ended;
};

/* Pages in a row that look alike. */
struct span {
    uintptr_t address;
    size_t count;
    os_page_state_t state;
    uint32_t block_flags;
};

static const struct {
    char symbol;
    const char *name;
} states[] = {
    [OS_PAGE_FREE] = {'.', "free"},
    [OS_PAGE_USED] = {'P', "allocated as pages"},
    [OS_PAGE_BLOCKS] = {'B', "block layer"},
    [OS_PAGE_RESERVED] = {'R', "reserved"},
};

/* Starts at the page that holds the address in `word`, or without one at the start of RAM. */
static bool walk_begin(struct walk *walk, const char *word)
{
    uintptr_t address;

    *walk = (struct walk){0};
    if (!word)
        return os_page_next(NULL, &walk->run) == OS_OK;
    if (!command_number(word, &address))
        return false;
    if (os_page_info((const void *)address, &walk->run) != OS_OK) {
        os_printf("error: 0x%zx is not an address in RAM\n", (size_t)address);
        return false;
    }
    walk->taken = (address - (uintptr_t)walk->run.address) / os_page_size();
    return true;
}

static uintptr_t walk_address(const struct walk *walk)
{
    return (uintptr_t)walk->run.address + walk->taken * os_page_size();
}

static void walk_advance(struct walk *walk, size_t pages)
{
    walk->taken += pages;
    if (walk->taken == walk->run.count) {
        walk->ended = os_page_next(walk->run.address, &walk->run) != OS_OK;
        walk->taken = 0;
    }
}

/* Whether the walk stands just after `count` pages at `address`: RAM may have holes. */
static bool walk_follows(const struct walk *walk, uintptr_t address, size_t count)
{
    return !walk->ended && walk_address(walk) == address + count * os_page_size();
}

/* Passes every page that is in the same state as the first and, if asked, has the same flags. */
static struct span walk_span(struct walk *walk, bool same_flags)
{
    struct span span = {walk_address(walk), 0, walk->run.state, walk->run.block_flags};

    while (walk_follows(walk, span.address, span.count) && walk->run.state == span.state &&
           (!same_flags || walk->run.block_flags == span.block_flags)) {
        size_t pages = walk->run.count - walk->taken;

        span.count += pages;
        walk_advance(walk, pages);
    }
    return span;
}

static void print_address(uintptr_t address)
{
    os_printf("0x%0*zx ", (int)sizeof(address) * 2, (size_t)address);
}

static void print_how_to_go_on(const struct walk *walk, const char *command)
{
    if (!walk->ended)
        os_printf("more: %s 0x%zx\n", command, (size_t)walk_address(walk));
}

static void skip_to_blocks(struct walk *walk)
{
    while (!walk->ended && walk->run.state != OS_PAGE_BLOCKS)
        walk_span(walk, false);
}

static void print_block_row(struct walk *walk)
{
    struct span span = walk_span(walk, true);
    uint32_t flags = span.block_flags;

    print_address(span.address);
    for (size_t i = 0; i < os_page_size() / OS_BLOCK_SIZE; i++, flags >>= 2)
        os_printf(" %d%d", (flags & 2) != 0, (flags & 1) != 0);
    if (span.count > 1)
        os_printf("  x%zu", span.count);
    os_printf("\n");
}

static void blocks(char *const args[])
{
    struct walk walk;
    int rows = 0;

    if (!walk_begin(&walk, args[0]))
        return;
    for (skip_to_blocks(&walk); !walk.ended && rows < PICTURE_ROWS; rows++) {
        print_block_row(&walk);
        skip_to_blocks(&walk);
    }
    if (rows == 0)
        os_printf("the block layer holds no pages%s\n", args[0] ? " from there on" : "");
    print_how_to_go_on(&walk, "blocks");
    os_printf("legend: 00 free, 01 taken, 11 taken and last of its allocation\n");
    os_printf("        a row is a page of %d-byte blocks; xN is N such pages\n", OS_BLOCK_SIZE);
}

/* A row is either a symbol for each page, or the length of a span that would fill it. */
static void print_page_row(struct walk *walk)
{
    struct walk ahead = *walk;
    struct span span = walk_span(&ahead, false);

    print_address(span.address);
    if (span.count >= PAGES_PER_ROW) {
        os_printf(" %c x%zu %s\n", states[span.state].symbol, span.count, states[span.state].name);
        *walk = ahead;
        return;
    }
    os_printf(" ");
    for (size_t i = 0; i < PAGES_PER_ROW && walk_follows(walk, span.address, i); i++) {
        os_printf("%c", states[walk->run.state].symbol);
        walk_advance(walk, 1);
    }
    os_printf("\n");
}

static void print_free_chunks(void)
{
    os_page_stats_t stats;

    os_page_stats(&stats);
    os_printf("buddy order");
    for (int order = 0; order < OS_PAGE_ORDERS; order++)
        os_printf(" %5d", order);
    os_printf("\nfree chunks");
    for (int order = 0; order < OS_PAGE_ORDERS; order++)
        os_printf(" %5zu", stats.free_chunks[order]);
    os_printf("\n");
}

static void pages(char *const args[])
{
    struct walk walk;

    if (!walk_begin(&walk, args[0]))
        return;
    for (int rows = 0; !walk.ended && rows < PICTURE_ROWS; rows++)
        print_page_row(&walk);
    print_how_to_go_on(&walk, "pages");
    print_free_chunks();
    os_printf("legend:");
    for (size_t i = 0; i < sizeof(states) / sizeof(states[0]); i++)
        os_printf("%s %c %s", i ? "," : "", states[i].symbol, states[i].name);
    os_printf("\n        a symbol is a page of %zu bytes; xN is N such pages\n", os_page_size());
}

const struct command picture_commands[] = {
    {"blocks", "[ADDR]", "draw the block layer's flags, from ADDR on", 0, 1, blocks},
    {"pages", "[ADDR]", "draw the page layer, from ADDR on", 0, 1, pages},
    {0},
};
