/* The shell's line editor, typing at a one-line model of a terminal. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

/* NOLINTBEGIN(bugprone-suspicious-include) */
#include "user/shell/editor.c"
#include "user/shell/history.c"
#include "user/shell/keys.c"
/* NOLINTEND(bugprone-suspicious-include) */

#define UP "\033[A"
#define DOWN "\033[B"
#define RIGHT "\033[C"
#define LEFT "\033[D"
#define DELETE "\033[3~"

static struct editor subject;
static char screen[EDITOR_LINE_MAX + 8];
static size_t column;
static char transcript[1024];

int os_console_write(const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '\n') {
            memset(screen, ' ', sizeof(screen));
            column = 0;
        } else if (text[i] == '\b') {
            assert_true(column-- > 0);
        } else if (!is_continuation(text[i])) {
            assert_true(column < sizeof(screen));
            screen[column++] = text[i];
        }
    }
    return (int)size;
}

static int reset(void **state)
{
    (void)state;
    memset(&subject, 0, sizeof(subject));
    os_console_write("\n", 1);
    return 0;
}

static void expect_screen_to_show_the_line(void)
{
    size_t at = 0;

    assert_int_equal(strlen(subject.line), subject.length);
    assert_int_equal(column, columns(&subject, 0, subject.cursor));
    for (const char *c = subject.line; *c; c++)
        if (!is_continuation(*c))
            assert_int_equal(screen[at++], *c);
    while (at < sizeof(screen))
        assert_int_equal(screen[at++], ' ');
}

/* Gives what the shell would get, with a bar after each line. */
static const char *type_bytes(const char *bytes, size_t size)
{
    static const char *const names[] = {
        [EDITOR_CANCELLED] = "(cancelled)", [EDITOR_TOO_LONG] = "(long)", [EDITOR_END] = "(end)"};
    int used = 0;

    transcript[0] = '\0';
    for (size_t i = 0; i < size; i++) {
        editor_event_t event = editor_feed(&subject, (unsigned char)bytes[i]);

        if (event != EDITOR_MORE) {
            used += snprintf(transcript + used, sizeof(transcript) - (size_t)used, "%s|",
                             event == EDITOR_LINE ? subject.line : names[event]);
            editor_begin(&subject);
        }
        if ((unsigned char)bytes[i] < 0xc0 && !is_continuation(bytes[i]))
            expect_screen_to_show_the_line();
    }
    return transcript;
}

static const char *type(const char *text)
{
    return type_bytes(text, strlen(text));
}

static void type_many(const char *text, int count)
{
    while (count-- > 0)
        type(text);
}

static void every_line_ending_ends_one_line(void **state)
{
    static const char utf16[] = "\xff\xfep\0s\0\r\0\n\0";

    (void)state;
    assert_string_equal(type("a\rb\nc\r\nd\n\n\r\r"), "a|b|c|d||||");
    assert_string_equal(type_bytes(utf16, sizeof(utf16) - 1), "ps|");
}

static void keys_edit_the_line(void **state)
{
    (void)state;
    assert_string_equal(type("\bmex\bn\177m\tx\n"), "mem x|");
    assert_string_equal(type("ac" LEFT "b" RIGHT RIGHT "d\n"), "abcd|");
    assert_string_equal(type("c\001b\005d\033[Hx\033[Fy\033OHz\033[4~1\033[1~2\n"), "2zxbcdy1|");
    assert_string_equal(type("abc\001" DELETE "\004\005" DELETE "\004\n"), "c|");
    assert_string_equal(type("abcd" LEFT "\013" LEFT "\025\n"), "c|");
    assert_string_equal(type("alloc 513  \027x\n"), "alloc x|");
    assert_string_equal(type("a\xc3\xa9z" LEFT "\b\xe2\x82\xac" LEFT "y\n"), "ay\xe2\x82\xacz|");
}

static void control_keys_cancel_and_end(void **state)
{
    (void)state;
    assert_string_equal(type("poweroff\003ps\n\004"), "(cancelled)|ps|(end)|");
}

static void unknown_sequences_are_swallowed(void **state)
{
    (void)state;
    assert_string_equal(type("\033[200~a\033[201~\033[15;2~\033OP\033x\033(B\033[[Db\n"), "ab|");
    assert_string_equal(type("a\001\033[259~\n"), "a|");
    assert_string_equal(type("a\033\nb\033[1\n\033\004"), "a|b|(end)|");
}

static void an_overlong_line_is_refused_whole(void **state)
{
    (void)state;
    type_many("x", EDITOR_LINE_MAX);
    assert_int_equal(strlen(type("\n")), EDITOR_LINE_MAX + 1);
    type_many("y", EDITOR_LINE_MAX + 1);
    assert_string_equal(type("\b" UP DOWN "\nps\n"), "(long)|ps|");
    assert_int_equal(type(UP UP "\n")[0], 'x');
    type_many("y", 1000);
    assert_string_equal(type("\025mem\n"), "mem|");
}

static void history_recalls_lines_and_keeps_the_draft(void **state)
{
    (void)state;
    assert_string_equal(type(UP DOWN "one\ntwo\ntwo\n  \nno\003"), "one|two|two|  |(cancelled)|");
    assert_string_equal(type(UP UP "\n"), "one|");
    assert_string_equal(type("dra" UP UP UP UP UP DOWN DOWN DOWN DOWN "ft\n"), "draft|");
    assert_string_equal(type("lost" UP "s\n" UP UP "\n"), "drafts|draft|");
}

static void history_forgets_whole_lines(void **state)
{
    char line[16];

    (void)state;
    for (int i = 100; i < 200; i++) {
        assert_int_equal(snprintf(line, sizeof(line), "alloc %d\n", i), 10);
        type(line);
    }
    type_many(UP, 100);
    assert_string_equal(type("\n"), "alloc 162|");
}

static void random_keys_keep_screen_and_line_in_step(void **state)
{
    static const char *const keys[] = {"a",    "bcdefghijklmnopqrstuvw",
                                       " ",    "\xc3\xa9",
                                       UP,     DOWN,
                                       LEFT,   RIGHT,
                                       DELETE, "\b",
                                       "\001", "\005",
                                       "\027", "\033"};
    uint32_t seed = 1;

    (void)state;
    for (int i = 1; i <= 20000; i++) {
        seed = seed * 1664525 + 1013904223;
        type(i % 97 ? keys[(seed >> 16) % (sizeof(keys) / sizeof(keys[0]))] : "\n");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(every_line_ending_ends_one_line, reset),
        cmocka_unit_test_setup(keys_edit_the_line, reset),
        cmocka_unit_test_setup(control_keys_cancel_and_end, reset),
        cmocka_unit_test_setup(unknown_sequences_are_swallowed, reset),
        cmocka_unit_test_setup(an_overlong_line_is_refused_whole, reset),
        cmocka_unit_test_setup(history_recalls_lines_and_keeps_the_draft, reset),
        cmocka_unit_test_setup(history_forgets_whole_lines, reset),
        cmocka_unit_test_setup(random_keys_keep_screen_and_line_in_step, reset),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
