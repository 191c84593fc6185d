/* Checks lib/user from inside. With an argument, frees twice or fails an assertion. */
#include <assert.h>
#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define CHECK(condition) ((condition) ? (void)0 : failed(__LINE__))

enum { SLOTS = 64, MIB = 1 << 20 };

static _Thread_local volatile int preset = 42;
static _Thread_local _Alignas(64) volatile char zeroed[100];
static volatile int constructed;
static volatile size_t huge = SIZE_MAX;
static void *volatile kept;

static void failed(int line)
{
    printf("FAIL at line %d\n", line);
    exit(1);
}

__attribute__((constructor)) static void construct(void)
{
    constructed = 1;
}

__attribute__((destructor)) static void destruct(void)
{
    printf("destructor");
}

static void at_end(void)
{
    printf("atexit ");
}

static void check_start(void)
{
    kept = (void *)zeroed;
    CHECK(preset == 42 && (uintptr_t)kept % 64 == 0);
    for (size_t i = 0; i < sizeof(zeroed); i++)
        CHECK(zeroed[i]-- == 0);
    CHECK(constructed == 1 && preset == 42);
    CHECK(strtol("99999999999999999999", NULL, 10) > 0 && errno == ERANGE);
}

static void check_time(void)
{
    struct timespec before, after;

    CHECK(clock_gettime(CLOCK_MONOTONIC, &before) == 0 && usleep(2000) == 0);
    CHECK(clock_gettime(CLOCK_MONOTONIC, &after) == 0);
    CHECK((after.tv_sec - before.tv_sec) * 1000000000 + after.tv_nsec - before.tv_nsec >= 2000000);
    CHECK(time(NULL) >= after.tv_sec && clock() > 0);
}

static void check_malloc_edges(void)
{
    void *aligned = NULL;

    CHECK(!(kept = malloc(huge)) && errno == ENOMEM);
    CHECK(!(kept = calloc(huge / 2 + 2, 2)) && !(kept = malloc(huge >> 32)));
    CHECK(posix_memalign(&aligned, 24, 1) == EINVAL);
    CHECK(posix_memalign(&aligned, MIB, 1) == 0 && (uintptr_t)aligned % MIB == 0);
    CHECK(!(kept = realloc(aligned, huge)));
    free(aligned);
    CHECK((kept = strdup("text")) && malloc_usable_size(kept) >= 5);
    free(kept);
    CHECK((kept = malloc(4 * MIB)) && mallinfo().arena >= 4 * MIB);
    CHECK((kept = realloc(kept, 16)) && mallinfo().arena < MIB);
    free(kept);
}

/* Small and large pieces come and go, so that regions are cut in the middle and grow again. */
static void check_malloc_churn(void)
{
    static unsigned char *slots[SLOTS];
    static size_t sizes[SLOTS];
    uint32_t seed = 1;

    for (int step = 0; step < 2000; step++) {
        seed = seed * 1664525 + 1013904223;

        const size_t i = seed >> 26, size = 1 + (seed >> 6) % (step % 8 ? 2000 : 300000);

        if (slots[i])
            CHECK(slots[i][0] == i && slots[i][sizes[i] - 1] == i);
        if (step % 3) {
            free(slots[i]);
            slots[i] = NULL;
        }
        CHECK((slots[i] = realloc(slots[i], size)) != NULL);
        slots[i][0] = slots[i][size - 1] = (unsigned char)i;
        sizes[i] = size;
    }
    for (size_t i = 0; i < SLOTS; i++)
        free(slots[i]);
    CHECK(mallinfo().uordblks == 0 && mallinfo().arena < 2 * MIB);
}

int main(int argc, char **argv)
{
    if (argc > 1) {
        assert(strcmp(argv[1], "twice") == 0);
        kept = malloc(100);
        free(kept);
        free(kept); /* NOLINT(clang-analyzer-unix.Malloc) */
    }
    CHECK(atexit(at_end) == 0);
    CHECK(fflush(NULL) == 0);
    check_start();
    check_time();
    check_malloc_edges();
    check_malloc_churn();
    printf("root %.3f\n", sqrt(preset));
    return 0;
}
