/*
 * The integer subset of printf. Text goes to the sink as it is made, so the only buffer is the one
 * for a number's digits. From an unsupported conversion on, the format is printed as written.
 */
#include "lib/format.h"

#include <stdbool.h>
#include <stdint.h>

#include "lib/compiler.h"
#include "lib/string.h"

enum { MAX_DIGITS = 22 }; /* 64 bits in octal */

struct output {
    format_sink *sink;
    void *context;
    size_t length;
};

/* What stands between a % and its letter. */
struct conversion {
    bool left, zeros, plus, space, alternate;
    uint8_t bytes; /* the size of an integer argument */
    size_t width;
    int precision; /* negative if none is given */
};

static void put(struct output *out, const char *text, size_t size)
{
    if (size > 0)
        out->sink(out->context, text, size);
    out->length += size;
}

static void put_repeated(struct output *out, char character, size_t count)
{
    while (count-- > 0)
        put(out, &character, 1);
}

static size_t shortfall(size_t wanted, size_t present)
{
    return wanted > present ? wanted - present : 0;
}

/* A field is a prefix, leading zeros and the text, with spaces on one side to fill its width. */
static void put_field(struct output *out, const struct conversion *how, const char *prefix,
                      size_t zeros, const char *text, size_t size)
{
    size_t prefix_size = strlen(prefix);
    size_t spaces = shortfall(how->width, prefix_size + zeros + size);

    put_repeated(out, ' ', how->left ? 0 : spaces);
    put(out, prefix, prefix_size);
    put_repeated(out, '0', zeros);
    put(out, text, size);
    put_repeated(out, ' ', how->left ? spaces : 0);
}

/* Divides in 16-bit steps: on a 32-bit core, libgcc's 64-bit division would cost a kilobyte. */
static unsigned take_last_digit(uint64_t *value, unsigned base)
{
    uint32_t high = (uint32_t)(*value >> 32), low = (uint32_t)*value;
    uint32_t middle = (high % base) << 16 | low >> 16;
    uint32_t bottom = (middle % base) << 16 | (low & 0xffff);

    *value = (uint64_t)(high / base) << 32 | (middle / base) << 16 | bottom / base;
    return bottom % base;
}

static void put_number(struct output *out, const struct conversion *how, char letter,
                       const char *prefix, uint64_t value)
{
    const char *symbols = letter == 'X' ? "0123456789ABCDEF" : "0123456789abcdef";
    unsigned base = letter == 'o' ? 8 : letter == 'u' ? 10 : 16;
    char digits[MAX_DIGITS];
    size_t count = 0;

    while (value != 0)
        digits[MAX_DIGITS - ++count] = symbols[take_last_digit(&value, base)];

    size_t zeros = shortfall(how->precision < 0 ? 1 : (size_t)how->precision, count);
    if (letter == 'o' && how->alternate)
        zeros = MAX(zeros, 1);
    if (how->zeros && !how->left && how->precision < 0)
        zeros = MAX(zeros, shortfall(how->width, strlen(prefix) + count));
    put_field(out, how, prefix, zeros, digits + MAX_DIGITS - count, count);
}

static uint64_t take_unsigned(va_list *args, unsigned bytes)
{
    if (bytes == sizeof(uint64_t))
        return va_arg(*args, uint64_t);
    return va_arg(*args, unsigned) & (UINT32_MAX >> 8 * (sizeof(unsigned) - bytes));
}

static void put_signed(struct output *out, const struct conversion *how, uint64_t bits)
{
    uint64_t sign = (uint64_t)1 << (8 * how->bytes - 1);

    if (bits & sign)
        put_number(out, how, 'u', "-", 2 * sign - bits);
    else
        put_number(out, how, 'u', how->plus ? "+" : how->space ? " " : "", bits);
}

static void put_unsigned(struct output *out, const struct conversion *how, char letter,
                         uint64_t value)
{
    const char *prefix = letter == 'x' ? "0x" : letter == 'X' ? "0X" : "";

    put_number(out, how, letter, how->alternate && value != 0 ? prefix : "", value);
}

static void put_string(struct output *out, const struct conversion *how, const char *text)
{
    if (!text)
        text = "(null)";
    put_field(out, how, "", 0, text,
              how->precision < 0 ? strlen(text) : strnlen(text, (size_t)how->precision));
}

/* False if the letter is not one of ours. */
static bool put_argument(struct output *out, const struct conversion *how, char letter,
                         va_list *args)
{
    switch (letter) {
    case 'd':
    case 'i':
        put_signed(out, how, take_unsigned(args, how->bytes));
        return true;
    case 'u':
    case 'o':
    case 'x':
    case 'X':
        put_unsigned(out, how, letter, take_unsigned(args, how->bytes));
        return true;
    case 'p':
        put_number(out, how, 'x', "0x", (uintptr_t)va_arg(*args, void *));
        return true;
    case 's':
        put_string(out, how, va_arg(*args, const char *));
        return true;
    case 'c':
        put_field(out, how, "", 0, &(char){(char)va_arg(*args, int)}, 1);
        return true;
    case '%':
        put(out, "%", 1);
        return true;
    default:
        return false;
    }
}

static bool accept(const char **format, char character)
{
    if (**format != character)
        return false;
    ++*format;
    return true;
}

static void parse_flags(const char **format, struct conversion *how)
{
    for (;;) {
        if (accept(format, '-'))
            how->left = true;
        else if (accept(format, '0'))
            how->zeros = true;
        else if (accept(format, '+'))
            how->plus = true;
        else if (accept(format, ' '))
            how->space = true;
        else if (accept(format, '#'))
            how->alternate = true;
        else
            return;
    }
}

static int parse_count(const char **format, va_list *args)
{
    int count = 0;

    if (accept(format, '*'))
        return va_arg(*args, int);
    for (; **format >= '0' && **format <= '9'; ++*format)
        count = count < INT32_MAX / 10 ? count * 10 + (**format - '0') : INT32_MAX;
    return count;
}

static uint8_t parse_size(const char **format)
{
    if (accept(format, 'h'))
        return accept(format, 'h') ? sizeof(char) : sizeof(short);
    if (accept(format, 'l'))
        return accept(format, 'l') ? sizeof(uint64_t) : sizeof(long);
    if (accept(format, 'z') || accept(format, 't'))
        return sizeof(size_t);
    return accept(format, 'j') ? sizeof(intmax_t) : sizeof(int);
}

/* `start` points to a %. Gives what follows the conversion. */
static const char *convert(struct output *out, const char *start, va_list *args)
{
    const char *format = start + 1;
    struct conversion how = {.precision = -1};

    parse_flags(&format, &how);
    int width = parse_count(&format, args);
    how.left |= width < 0;
    how.width = width < 0 ? -(size_t)width : (size_t)width;
    if (accept(&format, '.'))
        how.precision = parse_count(&format, args);
    how.bytes = parse_size(&format);

    if (put_argument(out, &how, *format, args))
        return format + 1;

    /* The size of its argument is unknown, so no later argument can be found either. */
    size_t rest = strlen(start);
    put(out, start, rest);
    return start + rest;
}

int format_to_sink(format_sink *sink, void *context, const char *format, va_list args)
{
    struct output out = {.sink = sink, .context = context};
    va_list remaining; /* a va_list parameter has no portable address */

    va_copy(remaining, args);
    while (*format) {
        const char *plain = format;

        while (*format && *format != '%')
            format++;
        put(&out, plain, (size_t)(format - plain));
        if (*format)
            format = convert(&out, format, &remaining);
    }
    va_end(remaining);
    return out.length <= INT32_MAX ? (int)out.length : -1;
}

struct buffer {
    char *next;
    size_t room;
};

static void append_to_buffer(void *context, const char *text, size_t size)
{
    struct buffer *buffer = context;

    for (; size > 0 && buffer->room > 0; size--, buffer->room--)
        *buffer->next++ = *text++;
}

int format_to_buffer(char *buffer, size_t size, const char *format, va_list args)
{
    struct buffer rest = {.next = buffer, .room = shortfall(size, 1)};
    int length = format_to_sink(append_to_buffer, &rest, format, args);

    if (size > 0)
        buffer[rest.next - buffer] = '\0';
    return length;
}
