/*
 * For `make bench`: reads a trace, and prints the least RAM, in bytes, on which the kernel's own
 * malloc completes it. The page descriptors come out of that RAM, as they do on a board.
 */
#include <os/malloc.h>
#include <os/page.h>

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/host/support/fake_ram.h"

enum { MAX_IDS = 1 << 20, FEWEST_PAGES = 4, MOST_PAGES = 1 << 18 };

static struct operation {
    char kind;
    size_t id, size;
} * trace;
static size_t length;

static OS_NORETURN void fail(const char *why)
{
    (void)fprintf(stderr, "footprint: %s\n", why);
    exit(EXIT_FAILURE);
}

static void read_trace(void)
{
    char line[64];

    for (size_t room = 0; fgets(line, sizeof line, stdin); length++) {
        char *rest;

        if (length == room) {
            room = 2 * room + 1024;
            trace = realloc(trace, room * sizeof *trace); /* NOLINT: failure ends the program */
        }
        if (!trace)
            fail("the trace does not fit in memory");
        trace[length].kind = line[0];
        trace[length].id = strtoul(line + 1, &rest, 10);
        trace[length].size = strtoul(rest, NULL, 10);
        if (trace[length].id >= MAX_IDS)
            fail("an ID in the trace is too large");
    }
}

static bool replay(void)
{
    static void *live[MAX_IDS];

    for (const struct operation *step = trace; step < trace + length; step++) {
        void **slot = &live[step->id];

        if (step->kind == 'f') {
            os_free(*slot);
            *slot = NULL;
            continue;
        }
        *slot = *slot ? os_realloc(*slot, step->size) : os_malloc(step->size);
        if (!*slot)
            return false;
    }
    return true;
}

/* In a child, so that each attempt starts from an allocator that has never run. */
static bool completes_in(size_t pages)
{
    const pid_t child = fork();
    int status;

    if (child == 0) {
        fake_ram_boot(pages * os_page_size());
        _exit(replay() ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    if (child < 0 || waitpid(child, &status, 0) < 0 || !WIFEXITED(status))
        fail("a replay crashed");
    return WEXITSTATUS(status) == EXIT_SUCCESS;
}

int main(void)
{
    size_t too_few = FEWEST_PAGES, enough = 2 * too_few;

    read_trace();
    for (; !completes_in(enough); too_few = enough, enough *= 2) {
        if (enough >= MOST_PAGES)
            fail("the trace fails even with 1 GiB");
    }
    while (enough - too_few > 1) {
        const size_t middle = (too_few + enough) / 2;

        *(completes_in(middle) ? &enough : &too_few) = middle;
    }
    printf("%zu\n", enough * os_page_size());
    return 0;
}
