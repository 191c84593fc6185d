/* The shell's words and numbers. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "user/shell/parser.c" /* NOLINT(bugprone-suspicious-include) */

static void blanks_of_every_kind_separate_words(void **state)
{
    char line[] = "\xef\xbb\xbf  Alloc\t \xc2\xa0"
                  "4K  ";
    char *words[4];

    (void)state;
    assert_int_equal(parse_words(line, words, 4), 2);
    assert_string_equal(words[0], "Alloc");
    assert_string_equal(words[1], "4K");
}

static void a_comment_ends_the_line(void **state)
{
    char trailing[] = "mem#ps # more";
    char whole[] = "  # mem";
    char *words[4];

    (void)state;
    assert_int_equal(parse_words(trailing, words, 4), 1);
    assert_string_equal(words[0], "mem");
    assert_int_equal(parse_words(whole, words, 4), 0);
}

static void surplus_words_are_counted_but_not_stored(void **state)
{
    char line[] = "a b c d e";
    char *words[2];

    (void)state;
    assert_int_equal(parse_words(line, words, 2), 5);
    assert_string_equal(words[1], "b");
}

static void names_match_whole_and_in_either_case(void **state)
{
    (void)state;
    assert_true(word_is("MeM", "mem"));
    assert_false(word_is("me", "mem"));
    assert_false(word_is("memory", "mem"));
    assert_false(word_is("", "mem"));
}

static void expect_number(const char *word, number_result_t result, uintptr_t expected)
{
    uintptr_t value = 77;

    assert_int_equal(parse_number(word, &value), result);
    assert_int_equal(value, result == NUMBER_OK ? expected : 77);
}

static void numbers_take_bases_and_units(void **state)
{
    (void)state;
    expect_number("0", NUMBER_OK, 0);
    expect_number("0513", NUMBER_OK, 513);
    expect_number("513B", NUMBER_OK, 513);
    expect_number("0x200", NUMBER_OK, 512);
    expect_number("0XaB", NUMBER_OK, 171);
    expect_number("4K", NUMBER_OK, 4096);
    expect_number("4kb", NUMBER_OK, 4096);
    expect_number("0x10KiB", NUMBER_OK, 16384);
    expect_number("3m", NUMBER_OK, 3145728);
    expect_number("1G", NUMBER_OK, 1073741824);
}

static void malformed_numbers_are_refused(void **state)
{
    static const char *const words[] = {"",     "-1",    "+1",  "0x",  "0xg", "K",    "12a",
                                        "1.5K", "1,024", "4KK", "4Ki", "4T",  "0x-1", "1e3"};

    (void)state;
    for (size_t i = 0; i < sizeof(words) / sizeof(words[0]); i++)
        expect_number(words[i], NUMBER_MALFORMED, 0);
}

static void numbers_never_wrap(void **state)
{
    char word[40];

    (void)state;
    int length = snprintf(word, sizeof(word), "%ju", (uintmax_t)UINTPTR_MAX);
    expect_number(word, NUMBER_OK, UINTPTR_MAX);
    word[length - 1]++;
    expect_number(word, NUMBER_TOO_LARGE, 0);
    expect_number("0x10000000000000001", NUMBER_TOO_LARGE, 0);
    expect_number("17179869184G", NUMBER_TOO_LARGE, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blanks_of_every_kind_separate_words),
        cmocka_unit_test(a_comment_ends_the_line),
        cmocka_unit_test(surplus_words_are_counted_but_not_stored),
        cmocka_unit_test(names_match_whole_and_in_either_case),
        cmocka_unit_test(numbers_take_bases_and_units),
        cmocka_unit_test(malformed_numbers_are_refused),
        cmocka_unit_test(numbers_never_wrap),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
