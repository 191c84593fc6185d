/* lib/format.c against the host's vsnprintf(). */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "lib/compiler.h"
#include "lib/format.h"

static int print(char *buffer, size_t size, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    int length = format_to_buffer(buffer, size, format, args);
    va_end(args);
    return length;
}

static void check(const char *expected, const char *format, va_list args)
{
    char ours[128];
    int length = format_to_buffer(ours, sizeof(ours), format, args);

    if (strcmp(ours, expected) != 0)
        fail_msg("\"%s\" gave \"%s\", not \"%s\"", format, ours, expected);
    assert_int_equal(length, strlen(expected));
}

static void expect(const char *expected, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    check(expected, format, args);
    va_end(args);
}

static void as_host(const char *format, ...)
{
    char expected[128];
    va_list args, copy;

    va_start(args, format);
    va_copy(copy, args);
    vsnprintf(expected, sizeof(expected), format, copy);
    check(expected, format, args);
    va_end(copy);
    va_end(args);
}

static void check_integers(const char *flags, const char *field, char letter)
{
    const char *sizes[] = {"hh", "h", "", "l", "ll", "z", "t", "j"};
    const long long values[] = {0,
                                1,
                                -1,
                                8,
                                127,
                                128,
                                -129,
                                65535,
                                32768,
                                INT_MAX,
                                INT_MIN,
                                1LL << 32,
                                0x123456789abcdef,
                                LLONG_MAX,
                                LLONG_MIN};
    char format[32];

    for (size_t size = 0; size < ARRAY_SIZE(sizes); size++) {
        snprintf(format, sizeof(format), "<%%%s%s%s%c>%%d", flags, field, sizes[size], letter);
        for (size_t i = 0; i < ARRAY_SIZE(values); i++) {
            if (size < 3)
                as_host(format, (int)values[i], 7);
            else
                as_host(format, values[i], 7);
        }
    }
}

static void integers_with_every_flag_width_precision_and_size(void **state)
{
    (void)state;
    const char *fields[] = {"", "1", "6", "25", ".", ".0", ".4", "6.0", "8.4", "3.24"};

    for (unsigned set = 0; set < 32; set++) {
        char flags[6] = "", *next = flags;

        for (unsigned bit = 0; bit < 5; bit++) {
            if (set >> bit & 1)
                *next++ = "-0+ #"[bit];
        }
        for (size_t field = 0; field < ARRAY_SIZE(fields); field++) {
            for (const char *letter = "diuxXo"; *letter; letter++)
                check_integers(flags, fields[field], *letter);
        }
    }
}

static void stars_may_be_negative(void **state)
{
    (void)state;
    for (int width = -6; width <= 6; width++) {
        for (int precision = -2; precision <= 6; precision++) {
            as_host("%0*.*d|", width, precision, -42);
            as_host("%*.*s|%*c", width, precision, "text", width, 'c');
        }
    }
}

static void strings_and_characters(void **state)
{
    (void)state;
    const char unterminated[3] = {'a', 'b', 'c'};
    char text[4];

    as_host("");
    as_host("100%% %s%c%-3c|%5s|%-5s|", "", 'a', 'b', "cd", "ef");
    expect("abc", "%.3s", unterminated);
    expect("(null)|  (null)", "%s|%8s", NULL, NULL);
    assert_int_equal(print(text, sizeof(text), "a%cb", 0), 3);
    assert_memory_equal(text, "a\0b", 4);
}

static void pointers_are_plain_hex(void **state)
{
    (void)state;
    expect("0x0 0xabc0   0x10", "%p %p %6p", NULL, (void *)0xabc0, (void *)0x10);
}

static void an_unsupported_conversion_takes_no_more_arguments(void **state)
{
    (void)state;
    expect("1 %5.2f %s", "%d %5.2f %s", 1, 2.0, "text");
    expect("%n", "%n", NULL);
    expect("50%", "50%");
    expect("%-08l", "%-08l");
}

static void a_short_buffer_is_terminated_and_not_overrun(void **state)
{
    (void)state;
    assert_int_equal(print(NULL, 0, "%d", 12345), 5);
    for (size_t size = 0; size < 12; size++) {
        char ours[16], theirs[16];

        memset(ours, '#', sizeof(ours));
        memset(theirs, '#', sizeof(theirs));
        assert_int_equal(print(ours, size, "a%5d%s", 12, "xyz"),
                         snprintf(theirs, size, "a%5d%s", 12, "xyz"));
        assert_memory_equal(ours, theirs, sizeof(ours));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(integers_with_every_flag_width_precision_and_size),
        cmocka_unit_test(stars_may_be_negative),
        cmocka_unit_test(strings_and_characters),
        cmocka_unit_test(pointers_are_plain_hex),
        cmocka_unit_test(an_unsupported_conversion_takes_no_more_arguments),
        cmocka_unit_test(a_short_buffer_is_terminated_and_not_overrun),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
