/* Any bytes typed at the shell: its editor against a model of a terminal, and then its parser. */
#include <errno.h>
#include <os/console.h>

#include "tests/fuzz/fuzz.h"
#include "user/shell/editor.h"
#include "user/shell/parser.h"

enum { MAX_WORDS = 4 };

static char screen[EDITOR_LINE_MAX + sizeof("^C")]; /* the first byte of each character */
static size_t column;

#define TAKES_COLUMN(byte) ((0xc0 & (byte)) != 0x80)

int os_console_write(const char *text, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (text[i] == '\n') {
            memset(screen, ' ', sizeof(screen));
            column = 0;
        } else if (text[i] == '\b') {
            REQUIRE(column-- > 0);
        } else if (TAKES_COLUMN(text[i])) {
            REQUIRE(column < sizeof(screen) && (unsigned char)text[i] >= ' ');
            screen[column++] = text[i];
        }
    }
    return (int)size;
}

/* It runs after every byte, and its branches would teach libFuzzer nothing. */
__attribute__((no_sanitize("coverage"))) static void
require_line_on_screen(const struct editor *editor)
{
    char wanted[sizeof(screen)];
    size_t at = 0, cursor = 0;

    memset(wanted, ' ', sizeof(wanted));
    for (size_t i = 0; i < editor->length; i++) {
        if (TAKES_COLUMN(editor->line[i])) {
            wanted[at++] = editor->line[i];
            cursor += i < editor->cursor;
        }
    }
    REQUIRE(column == cursor && memcmp(screen, wanted, sizeof(screen)) == 0);
}

/* The digits are compared with strtoull(), and a unit must multiply them by a power of 1024. */
static void check_number(const char *word)
{
    const bool is_hex = word[0] == '0' && (word[1] == 'x' || word[1] == 'X');
    uintptr_t value = 1;
    const number_result_t result = parse_number(word, &value);
    char *unit;

    errno = 0;
    const unsigned long long digits = strtoull(word, &unit, is_hex ? 16 : 10);

    if (word[0] >= '0' && word[0] <= '9' && !*unit)
        REQUIRE(result == (errno ? NUMBER_TOO_LARGE : NUMBER_OK));
    if (result != NUMBER_OK) {
        REQUIRE(value == 1);
        return;
    }

    const char letter = (char)(*unit | ('a' - 'A'));
    const unsigned shift = letter == 'k' ? 10 : letter == 'm' ? 20 : letter == 'g' ? 30 : 0;

    REQUIRE(!errno && value >> shift == digits && value == digits << shift);
}

/* On a copy of the exact size, so that the sanitizer sees a step past its end. */
static void check_words(const char *text, size_t size)
{
    char *line = calloc(size + 1, 1), *words[MAX_WORDS];
    const int count = parse_words(memcpy(line, text, size), words, MAX_WORDS);

    REQUIRE(count >= 0 && (size_t)count <= (size + 1) / 2);
    for (int i = 0; i < count && i < MAX_WORDS; i++) {
        REQUIRE(*words[i] && !strpbrk(words[i], " \t#"));
        REQUIRE(memcmp(words[i], text + (words[i] - line), strlen(words[i])) == 0);
        REQUIRE(i == 0 || words[i] > words[i - 1] + strlen(words[i - 1]));
        REQUIRE(word_is(words[i], words[i]));
        check_number(words[i]);
    }
    free(line);
}

/* How many bytes the character still needs; negative for good once the input is not UTF-8. */
static int follow_utf8(int needed, uint8_t byte)
{
    if (needed < 0 || byte >= 0xf8 || (needed > 0) == TAKES_COLUMN(byte))
        return -1;
    return needed > 0 ? needed - 1 : (byte >= 0xc0) + (byte >= 0xe0) + (byte >= 0xf0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct editor editor = {0};
    int needed = 0;

    check_words((const char *)data, size);
    os_console_write("\n", 1);
    for (size_t i = 0; i < size; i++) {
        const editor_event_t event = editor_feed(&editor, data[i]);

        REQUIRE(editor.cursor <= editor.length && editor.length <= EDITOR_LINE_MAX);
        REQUIRE(strlen(editor.line) == editor.length && editor.history.used <= HISTORY_SIZE);
        if (event == EDITOR_LINE)
            check_words(editor.line, editor.length);
        if (event != EDITOR_MORE)
            editor_begin(&editor);
        needed = follow_utf8(needed, data[i]);
        if (needed == 0)
            require_line_on_screen(&editor);
    }
    return 0;
}
