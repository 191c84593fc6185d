/* A line of input as a terminal edits it. Applications and processes both read through one. */
#ifndef LIB_LIBC_TYPED_LINE_H
#define LIB_LIBC_TYPED_LINE_H

#include <stdbool.h>
#include <stddef.h>

struct typed_line {
    char text[256];
    size_t length, taken;
    bool after_cr;
    bool ended; /* by Ctrl-D on an empty line */
};

typedef void typed_line_echo_t(const char *text, size_t size);

/* Takes a key, and gives whether the line is ready. One that fills the buffer comes in parts. */
bool typed_line_edit(struct typed_line *line, char c, typed_line_echo_t *echo);

#endif
