/* The shell's grammar: words, comments and numbers. */
#include "parser.h"

#include <stddef.h>

static int lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

/* The length of `prefix` if the text starts with it in either case, else 0. */
static size_t match(const char *text, const char *prefix)
{
    size_t length = 0;

    for (; prefix[length]; length++)
        if (lower(text[length]) != lower(prefix[length]))
            return 0;
    return length;
}

bool word_is(const char *word, const char *name)
{
    size_t length = match(word, name);

    return length > 0 && word[length] == '\0';
}

/* Editors add byte-order marks and web pages no-break spaces, and the user can see neither. */
static size_t blank_length(const char *text)
{
    return match(text, " ") + match(text, "\t") + match(text, "\xef\xbb\xbf") +
           match(text, "\xc2\xa0");
}

int parse_words(char *line, char *words[], int capacity)
{
    int count = 0;
    bool in_word = false;

    while (*line && *line != '#') {
        size_t blank = blank_length(line);

        if (blank) {
            *line = '\0';
        } else if (!in_word) {
            if (count < capacity)
                words[count] = line;
            count++;
        }
        in_word = !blank;
        line += blank ? blank : 1;
    }
    *line = '\0';
    return count;
}

/* Anything that is no digit in any base gives 16. */
static unsigned digit_value(char c)
{
    if (c >= '0' && c <= '9')
        return (unsigned)(c - '0');
    if (lower(c) >= 'a' && lower(c) <= 'f')
        return (unsigned)(lower(c) - 'a' + 10);
    return 16;
}

/* How many bytes a suffix stands for, or 0 if it is not a unit. */
static uintptr_t unit_value(const char *suffix)
{
    uintptr_t unit = 1;

    if (!*suffix || word_is(suffix, "b"))
        return unit;
    for (const char *letter = "kmg"; *letter; letter++) {
        unit *= 1024;
        if (lower(*suffix) == *letter)
            return !suffix[1] || word_is(suffix + 1, "b") || word_is(suffix + 1, "ib") ? unit : 0;
    }
    return 0;
}

number_result_t parse_number(const char *word, uintptr_t *value)
{
    const char *digits = word + match(word, "0x");
    const char *end = digits;
    unsigned base = digits == word ? 10 : 16;
    uintptr_t number = 0;
    bool overflow = false;

    for (; digit_value(*end) < base; end++) {
        overflow |= __builtin_mul_overflow(number, base, &number);
        overflow |= __builtin_add_overflow(number, digit_value(*end), &number);
    }

    uintptr_t unit = unit_value(end);

    if (end == digits || !unit)
        return NUMBER_MALFORMED;
    if (overflow || __builtin_mul_overflow(number, unit, &number))
        return NUMBER_TOO_LARGE;
    *value = number;
    return NUMBER_OK;
}
