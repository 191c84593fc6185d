/* The keys that correct and end a line of input. */
#include "lib/libc/typed_line.h"

enum { CTRL_D = 0x04, CTRL_U = 0x15, ASCII_DELETE = 0x7f };

/* Erases a whole character of UTF-8, whose later bytes are 10xxxxxx. */
static void erase(struct typed_line *line, typed_line_echo_t *echo)
{
    if (line->length == 0)
        return;
    while (--line->length > 0 && (line->text[line->length] & 0xc0) == 0x80) {
    }
    echo("\b \b", 3);
}

bool typed_line_edit(struct typed_line *line, char c, typed_line_echo_t *echo)
{
    const bool ends_crlf = line->after_cr && c == '\n';

    line->after_cr = c == '\r';
    line->ended = c == CTRL_D && line->length == 0;
    if (c == CTRL_D)
        return true;
    if (c == '\b' || c == ASCII_DELETE) {
        erase(line, echo);
    } else if (c == CTRL_U) {
        while (line->length > 0)
            erase(line, echo);
    } else if (!ends_crlf) {
        char *added = &line->text[line->length++];

        *added = (char)(c == '\r' ? '\n' : c);
        echo(added, 1);
        return *added == '\n' || line->length == sizeof line->text;
    }
    return false;
}
