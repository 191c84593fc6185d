/*
 * The formatter against the host's snprintf(), wherever C defines the result. An input is a format,
 * a zero byte, and then bytes for the buffer's size and the arguments. Every argument is passed in
 * 64 bits, from which a 64-bit host's va_arg() can take any integer or pointer.
 */
#include <stdbool.h>

#include "lib/format.h"
#include "tests/fuzz/fuzz.h"

enum { MAX_FORMAT = 256, ARGUMENTS = 6, MAX_COUNT_DIGITS = 3, MAX_OUTPUT = 1 << 15 };

struct call {
    struct input input;
    uint64_t arguments[ARGUMENTS];
    size_t count;
    bool defined;
};

#define ALL_ARGUMENTS(a) (a)[0], (a)[1], (a)[2], (a)[3], (a)[4], (a)[5]

/* Passes a width or precision. False if it is so large that the run would crawl. */
static bool scan_count(struct call *call, char **at)
{
    const size_t digits = strspn(*at, "0123456789");

    if (**at == '*') {
        call->arguments[call->count++] = (uint64_t)(int8_t)input_take(&call->input, 1);
        ++*at;
    }
    *at += digits;
    return digits <= MAX_COUNT_DIGITS;
}

static size_t modifier_length(const char *at)
{
    if (*at == 'h' || *at == 'l')
        return at[1] == *at ? 2 : 1;
    return *at && strchr("ztj", *at);
}

static void add_argument(struct call *call, char letter)
{
    static const char *const strings[] = {"", "a", "100%", "a somewhat longer text", NULL};
    uint64_t value = input_take(&call->input, letter == 's' ? 1 : 8);

    if (letter == 's')
        value = (uintptr_t)strings[value % 5];
    call->defined &= letter != 'p' && (letter != 's' || value != 0);
    call->arguments[call->count++] = value;
}

/* Gives what follows the conversion, or NULL if it is not supported. Ends a format that is cut. */
static char *scan_conversion(struct call *call, char *start)
{
    const size_t flags = strspn(start + 1, "-+ #0");
    char *at = start + 1 + flags;
    bool fits = call->count + 3 <= ARGUMENTS && scan_count(call, &at);
    const bool has_precision = *at == '.';

    at += has_precision;
    if (!fits || (has_precision && !scan_count(call, &at))) {
        *start = '\0';
        return start;
    }

    const size_t modifier = modifier_length(at);
    const char letter = at[modifier];

    if (!letter || !strchr("diuoxXpsc%", letter))
        return NULL;
    if (memchr(start + 1, '#', flags) && !strchr("oxX", letter))
        call->defined = false;
    if (strchr("sc", letter) && (modifier || memchr(start + 1, '0', flags)))
        call->defined = false;
    if ((letter == 'c' && has_precision) || (letter == '%' && at + modifier != start + 1))
        call->defined = false;
    if (letter != '%')
        add_argument(call, letter);
    return at + modifier + 1;
}

/* Makes the arguments, and gives the part of the format that is to be printed as written. */
static char *scan(struct call *call, char *format)
{
    while (*format) {
        char *next = *format == '%' ? scan_conversion(call, format) : format + 1;

        if (!next)
            break;
        format = next;
    }
    return format;
}

static int ours(char *buffer, size_t size, const char *format, ...)
{
    va_list args;

    va_start(args, format);
    const int length = format_to_buffer(buffer, size, format, args);
    va_end(args);
    return length;
}

static void require_cut_short(const char *whole, size_t length, size_t room, const char *format,
                              const struct call *call)
{
    char *buffer = room ? malloc(room) : NULL;
    const size_t kept = length < room ? length : room - 1;

    REQUIRE(ours(buffer, room, format, ALL_ARGUMENTS(call->arguments)) == (int)length);
    REQUIRE(!buffer || (memcmp(buffer, whole, kept) == 0 && buffer[kept] == '\0'));
    free(buffer);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char actual[MAX_OUTPUT], expected[MAX_OUTPUT];
    struct call call = {.input = {data, size}, .defined = true};
    char format[MAX_FORMAT] = "";

    for (size_t i = 0; i < MAX_FORMAT - 1 && (i == 0 || format[i - 1]); i++)
        format[i] = (char)input_take(&call.input, 1);

    const size_t room = input_take(&call.input, 1);
    char *verbatim = scan(&call, format);
    const size_t rest = strlen(verbatim);
    const int length = ours(actual, sizeof(actual), format, ALL_ARGUMENTS(call.arguments));

    REQUIRE(length >= (int)rest && length < MAX_OUTPUT);
    REQUIRE(strcmp(actual + length - rest, verbatim) == 0);
    require_cut_short(actual, (size_t)length, room, format, &call);
    if (call.defined) {
        *verbatim = '\0';
        REQUIRE(snprintf(expected, sizeof(expected), format, ALL_ARGUMENTS(call.arguments)) ==
                length - (int)rest);
        REQUIRE(memcmp(actual, expected, (size_t)length - rest) == 0);
    }
    return 0;
}
