/* The line editor: it is fed one byte at a time, and echoes to the console. Start from all zero. */
#ifndef SHELL_EDITOR_H
#define SHELL_EDITOR_H

#include "history.h"
#include "keys.h"

enum { EDITOR_LINE_MAX = 127 }; /* in bytes */

typedef enum {
    EDITOR_MORE,      /* the line is not finished */
    EDITOR_LINE,      /* `line` is ready, and is the caller's until editor_begin() */
    EDITOR_CANCELLED, /* Ctrl-C */
    EDITOR_TOO_LONG,  /* the line is finished, but some of it did not fit */
    EDITOR_END,       /* Ctrl-D on an empty line */
} editor_event_t;

struct editor {
    char line[EDITOR_LINE_MAX + 1];
    size_t length, cursor;
    bool overflowed;
    unsigned age; /* of the recalled line. While it is not 0, history holds the draft at age 0 */
    struct key_decoder keys;
    struct history history;
};

/* Starts an empty line. */
void editor_begin(struct editor *editor);

editor_event_t editor_feed(struct editor *editor, unsigned char byte);

#endif
