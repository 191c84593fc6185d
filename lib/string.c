/*
 * Memory and string functions. The memory functions move whole words where alignment allows. None
 * makes a misaligned access, which real cores trap, or touches a byte outside its arguments.
 */
#include "lib/string.h"

#include <stdbool.h>
#include <stdint.h>

#include "lib/compiler.h"

typedef uintptr_t __attribute__((may_alias)) word;

enum { WORD = sizeof(word), BURST = 4 * WORD };

/*
 * A compiler that recognises a copying or filling loop replaces it with a call to the very function
 * it is in. Hiding where a pointer came from prevents that, whatever the flags, and emits no code.
 */
#define HIDE(pointer) __asm__("" : "+r"(pointer))

static ALWAYS_INLINE bool is_aligned(const void *pointer)
{
    return (uintptr_t)pointer % WORD == 0;
}

/* Whether stepping both by bytes brings them to a word boundary together. */
static ALWAYS_INLINE bool align_together(const void *a, const void *b)
{
    return ((uintptr_t)a ^ (uintptr_t)b) % WORD == 0;
}

static ALWAYS_INLINE void copy_upward(uint8_t *to, const uint8_t *from, size_t size)
{
    const uint8_t *end = to + size;

    if (size >= WORD && align_together(to, from)) {
        while (!is_aligned(to)) {
            HIDE(to);
            *to++ = *from++;
        }
        for (; end - to >= BURST; to += BURST, from += BURST) {
            HIDE(to);
            ((word *)to)[0] = ((const word *)from)[0];
            ((word *)to)[1] = ((const word *)from)[1];
            ((word *)to)[2] = ((const word *)from)[2];
            ((word *)to)[3] = ((const word *)from)[3];
        }
        for (; end - to >= WORD; to += WORD, from += WORD) {
            HIDE(to);
            *(word *)to = *(const word *)from;
        }
    }
    while (to != end) {
        HIDE(to);
        *to++ = *from++;
    }
}

static void copy_downward(uint8_t *to, const uint8_t *from, size_t size)
{
    if (size >= WORD && align_together(to, from)) {
        for (; !is_aligned(to + size); size--) {
            HIDE(to);
            to[size - 1] = from[size - 1];
        }
        for (; size >= WORD; size -= WORD) {
            HIDE(to);
            *(word *)(to + size - WORD) = *(const word *)(from + size - WORD);
        }
    }
    for (; size > 0; size--) {
        HIDE(to);
        to[size - 1] = from[size - 1];
    }
}

void *memcpy(void *restrict to, const void *restrict from, size_t size)
{
    copy_upward(to, from, size);
    return to;
}

void *memmove(void *to, const void *from, size_t size)
{
    if ((uintptr_t)to - (uintptr_t)from >= size)
        copy_upward(to, from, size);
    else
        copy_downward(to, from, size);
    return to;
}

void *memset(void *to, int value, size_t size)
{
    uint8_t *next = to;
    const uint8_t *end = next + size;

    if (size >= WORD) {
        word pattern = UINTPTR_MAX / 0xff * (uint8_t)value;

        while (!is_aligned(next)) {
            HIDE(next);
            *next++ = (uint8_t)value;
        }
        for (; end - next >= BURST; next += BURST) {
            HIDE(next);
            ((word *)next)[0] = ((word *)next)[1] = pattern;
            ((word *)next)[2] = ((word *)next)[3] = pattern;
        }
        for (; end - next >= WORD; next += WORD) {
            HIDE(next);
            *(word *)next = pattern;
        }
    }
    while (next != end) {
        HIDE(next);
        *next++ = (uint8_t)value;
    }
    return to;
}

int memcmp(const void *left, const void *right, size_t size)
{
    const uint8_t *a = left, *b = right;

    if (is_aligned(a) && is_aligned(b)) {
        for (; size >= WORD && *(const word *)a == *(const word *)b; size -= WORD) {
            a += WORD;
            b += WORD;
        }
    }
    for (; size > 0; size--, a++, b++) {
        if (*a != *b)
            return *a - *b;
    }
    return 0;
}

size_t strlen(const char *text)
{
    const char *end = text;

    for (; *end; end++)
        HIDE(end);
    return (size_t)(end - text);
}

size_t strnlen(const char *text, size_t limit)
{
    size_t length = 0;

    for (; length < limit && text[length]; length++)
        HIDE(text);
    return length;
}

int strcmp(const char *left, const char *right)
{
    while (*left && *left == *right) {
        left++;
        right++;
    }
    return (uint8_t)*left - (uint8_t)*right;
}

int strncmp(const char *left, const char *right, size_t limit)
{
    for (; limit > 0; limit--, left++, right++) {
        if (!*left || *left != *right)
            return (uint8_t)*left - (uint8_t)*right;
    }
    return 0;
}

char *strchr(const char *text, int character)
{
    for (; *text != (char)character; text++) {
        if (!*text)
            return NULL;
    }
    return (char *)text;
}
