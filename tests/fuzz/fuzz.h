/* What the fuzzers share. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Aborts, so that libFuzzer keeps the input. */
#define REQUIRE(condition) require_sound(__FILE__, __LINE__, (condition) ? NULL : #condition)

/* For an invariant checker, which gives NULL or what is broken. */
#define REQUIRE_SOUND(check) require_sound(__FILE__, __LINE__, check)

static inline void require_sound(const char *file, int line, const char *broken)
{
    if (broken) {
        (void)fprintf(stderr, "%s:%d: %s\n", file, line, broken);
        abort();
    }
}

/* The part of an input that is not yet used. */
struct input {
    const uint8_t *data;
    size_t size;
};

/* A little-endian number. Zeros follow the end of the input. */
static inline uint64_t input_take(struct input *input, unsigned bytes)
{
    uint64_t number = 0;

    for (unsigned i = 0; i < bytes && input->size > 0; i++, input->size--)
        number |= (uint64_t)*input->data++ << 8 * i;
    return number;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
