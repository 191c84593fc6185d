/* lib/string.c against the host's functions. UBSan catches any misaligned access. */
#define _POSIX_C_SOURCE 200809L
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#define memcpy our_memcpy
#define memmove our_memmove
#define memset our_memset
#define memcmp our_memcmp
#define strlen our_strlen
#define strnlen our_strnlen
#define strcmp our_strcmp
#define strncmp our_strncmp
#define strchr our_strchr
#include "lib/string.c"
#undef memcpy
#undef memmove
#undef memset
#undef memcmp
#undef strlen
#undef strnlen
#undef strcmp
#undef strncmp
#undef strchr

enum { OFFSETS = 42, SIZES = 90, ROOM = OFFSETS + SIZES + 16 };

static uint8_t ours[ROOM], theirs[ROOM];

static void refill(void)
{
    for (int i = 0; i < ROOM; i++)
        ours[i] = theirs[i] = (uint8_t)(i + 100);
}

static int sign(int value)
{
    return (value > 0) - (value < 0);
}

static void memcpy_copies_exactly_its_bytes(void **state)
{
    (void)state;
    for (size_t from = 0; from < 9; from++) {
        for (size_t size = 0; size < SIZES; size++) {
            uint8_t *source = malloc(1 + from + size); /* ASan sees a read past its end */

            for (size_t i = 0; i <= from + size; i++)
                source[i] = (uint8_t)i;
            for (size_t to = 0; to < 9; to++) {
                refill();
                assert_ptr_equal(our_memcpy(ours + to, source + 1 + from, size), ours + to);
                memcpy(theirs + to, source + 1 + from, size);
                assert_memory_equal(ours, theirs, ROOM);
            }
            free(source);
        }
    }
}

static void memmove_handles_every_overlap(void **state)
{
    (void)state;
    for (size_t from = 0; from < OFFSETS; from++) {
        for (size_t to = 0; to < OFFSETS; to++) {
            for (size_t size = 0; size < SIZES; size++) {
                refill();
                assert_ptr_equal(our_memmove(ours + to, ours + from, size), ours + to);
                memmove(theirs + to, theirs + from, size);
                assert_memory_equal(ours, theirs, ROOM);
            }
        }
    }
}

static void memset_fills_with_the_low_byte(void **state)
{
    (void)state;
    for (size_t to = 0; to < 9; to++) {
        for (size_t size = 0; size < SIZES; size++) {
            refill();
            assert_ptr_equal(our_memset(ours + to, 0x7a5, size), ours + to);
            memset(theirs + to, 0xa5, size);
            assert_memory_equal(ours, theirs, ROOM);
        }
    }
}

static void memcmp_orders_by_the_first_difference(void **state)
{
    (void)state;
    for (size_t start = 0; start < 9; start++) {
        for (size_t at = start; at < 40; at++) {
            refill();
            ours[at] ^= 0x80;
            ours[at + 1] = ours[at] > theirs[at] ? 0 : 0xff;
            for (size_t size = 0; size < 50; size++)
                assert_int_equal(sign(our_memcmp(ours + start, theirs + start, size)),
                                 sign(memcmp(ours + start, theirs + start, size)));
        }
    }
}

static void string_functions_agree_with_the_host(void **state)
{
    (void)state;
    const char *texts[] = {"", "a", "ab", "abc", "abd", "b", "a\xff", "a longer piece of text"};

    for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
        const char *a = texts[i];

        assert_int_equal(our_strlen(a), strlen(a));
        for (int character = 0; character < 256; character++)
            assert_ptr_equal(our_strchr(a, character), strchr(a, character));
        for (size_t j = 0; j < ARRAY_SIZE(texts); j++) {
            assert_int_equal(our_strnlen(a, j), strnlen(a, j));
            assert_int_equal(sign(our_strcmp(a, texts[j])), sign(strcmp(a, texts[j])));
            for (size_t n = 0; n < 5; n++)
                assert_int_equal(sign(our_strncmp(a, texts[j], n)), sign(strncmp(a, texts[j], n)));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memcpy_copies_exactly_its_bytes),
        cmocka_unit_test(memmove_handles_every_overlap),
        cmocka_unit_test(memset_fills_with_the_low_byte),
        cmocka_unit_test(memcmp_orders_by_the_first_difference),
        cmocka_unit_test(string_functions_agree_with_the_host),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
