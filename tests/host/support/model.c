/* Seeded random numbers, and failure reports that say how to repeat them. */
#include "tests/host/support/model.h"

#include <stdio.h>
#include <stdlib.h>

static uint32_t current_seed;
static uint64_t state;
static unsigned long draws;

void model_fail(const char *file, int line, const char *what)
{
    (void)fprintf(stderr, "%s:%d: %s (seed %u, draw %lu)\n", file, line, what, current_seed, draws);
    exit(EXIT_FAILURE);
}

void model_require_sound(const char *file, int line, const char *broken)
{
    if (broken)
        model_fail(file, line, broken);
}

void model_seed(uint32_t seed)
{
    state = current_seed = seed;
    draws = 0;
}

size_t model_below(size_t limit)
{
    draws++;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (size_t)(state >> 33) % limit;
}
