/*
 * Line editing. It draws with text, spaces and backspaces alone, so any terminal will do, and the
 * echo of a piped script is just the script.
 */
#include "editor.h"

#include <os/console.h>

/* The later bytes of a UTF-8 character take no column, and the cursor does not stop at them. */
static bool is_continuation(char byte)
{
    return ((unsigned char)byte & 0xc0) == 0x80;
}

static size_t character_size(unsigned char first)
{
    return 1U + (first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0);
}

static size_t before_cursor(const struct editor *editor)
{
    size_t at = editor->cursor;

    while (at > 0 && is_continuation(editor->line[--at]))
        continue;
    return at;
}

static size_t after_cursor(const struct editor *editor)
{
    size_t at = editor->cursor;

    while (at < editor->length && is_continuation(editor->line[++at]))
        continue;
    return at;
}

static size_t word_start(const struct editor *editor)
{
    size_t at = editor->cursor;

    while (at > 0 && editor->line[at - 1] == ' ')
        at--;
    while (at > 0 && editor->line[at - 1] != ' ')
        at--;
    return at;
}

static size_t columns(const struct editor *editor, size_t from, size_t to)
{
    size_t count = 0;

    for (; from < to; from++)
        count += !is_continuation(editor->line[from]);
    return count;
}

static void repeat(char c, size_t count)
{
    while (count-- > 0)
        os_console_write(&c, 1);
}

/* Moving right prints the text that it passes, which is also how changes get drawn. */
static void move_to(struct editor *editor, size_t to)
{
    if (to > editor->cursor)
        os_console_write(editor->line + editor->cursor, to - editor->cursor);
    else
        repeat('\b', columns(editor, to, editor->cursor));
    editor->cursor = to;
}

static void erase(struct editor *editor, size_t from, size_t to)
{
    size_t vacated = columns(editor, from, to);

    if (from == to)
        return;
    move_to(editor, from);
    for (size_t i = to; i <= editor->length; i++)
        editor->line[from + i - to] = editor->line[i];
    editor->length -= to - from;
    if (editor->length == 0)
        editor->overflowed = false;

    move_to(editor, editor->length);
    repeat(' ', vacated);
    repeat('\b', vacated);
    move_to(editor, from);
}

/* Drawing anything in the middle of a UTF-8 character would break it on the screen. */
static bool character_is_unfinished(const struct editor *editor)
{
    size_t start = before_cursor(editor);

    return editor->cursor - start < character_size((unsigned char)editor->line[start]);
}

static void insert(struct editor *editor, unsigned char byte)
{
    size_t at = editor->cursor;

    if (editor->length == 0 && byte >= 0xfe) /* the byte-order mark of UTF-16 */
        return;
    if (editor->overflowed || editor->length + character_size(byte) > EDITOR_LINE_MAX) {
        editor->overflowed = true;
        return;
    }
    for (size_t i = ++editor->length; i > at; i--)
        editor->line[i] = editor->line[i - 1];
    editor->line[at] = (char)byte;

    move_to(editor, at + 1);
    if (!character_is_unfinished(editor)) {
        move_to(editor, editor->length);
        move_to(editor, at + 1);
    }
}

static void recall(struct editor *editor, unsigned age)
{
    /* A draft that was cut short would come back looking whole. */
    if (editor->overflowed)
        return;
    if (editor->age == 0)
        history_push(&editor->history, editor->line);

    const char *line = history_get(&editor->history, age);

    if (line) {
        erase(editor, 0, editor->length);
        while (*line)
            insert(editor, (unsigned char)*line++);
        editor->age = age;
    }
    if (editor->age == 0)
        history_pop(&editor->history);
}

static bool worth_remembering(const struct editor *editor)
{
    const char *last = history_get(&editor->history, 0);
    bool blank = true;
    bool repeated = last != NULL;

    for (size_t i = 0; i <= editor->length; i++) {
        blank = blank && (editor->line[i] == ' ' || editor->line[i] == '\0');
        repeated = repeated && last[i] == editor->line[i];
    }
    return !blank && !repeated;
}

static editor_event_t finish(struct editor *editor, editor_event_t event)
{
    move_to(editor, editor->length);
    if (event == EDITOR_CANCELLED)
        os_console_write("^C", 2);
    os_console_write("\n", 1);

    if (editor->age > 0)
        history_pop(&editor->history);
    editor->age = 0;
    if (event == EDITOR_LINE && worth_remembering(editor))
        history_push(&editor->history, editor->line);
    return event;
}

static void edit(struct editor *editor, int key)
{
    switch (key) {
    case KEY_LEFT:
        move_to(editor, before_cursor(editor));
        break;
    case KEY_RIGHT:
        move_to(editor, after_cursor(editor));
        break;
    case KEY_HOME:
        move_to(editor, 0);
        break;
    case KEY_END:
        move_to(editor, editor->length);
        break;
    case KEY_BACKSPACE:
        erase(editor, before_cursor(editor), editor->cursor);
        break;
    case KEY_DELETE:
    case KEY_END_OF_INPUT:
        erase(editor, editor->cursor, after_cursor(editor));
        break;
    case KEY_ERASE_TO_START:
        erase(editor, 0, editor->cursor);
        break;
    case KEY_ERASE_TO_END:
        erase(editor, editor->cursor, editor->length);
        break;
    case KEY_ERASE_WORD:
        erase(editor, word_start(editor), editor->cursor);
        break;
    case KEY_UP:
        recall(editor, editor->age + 1);
        break;
    case KEY_DOWN:
        if (editor->age > 0)
            recall(editor, editor->age - 1);
        break;
    default:
        if (key >= ' ')
            insert(editor, (unsigned char)key);
    }
}

void editor_begin(struct editor *editor)
{
    editor->line[0] = '\0';
    editor->length = 0;
    editor->cursor = 0;
    editor->overflowed = false;
}

editor_event_t editor_feed(struct editor *editor, unsigned char byte)
{
    int key = key_decode(&editor->keys, byte);

    if (key == KEY_ENTER)
        return finish(editor, editor->overflowed ? EDITOR_TOO_LONG : EDITOR_LINE);
    if (key == KEY_CANCEL)
        return finish(editor, EDITOR_CANCELLED);
    if (key == KEY_END_OF_INPUT && editor->length == 0)
        return finish(editor, EDITOR_END);
    edit(editor, key);
    return EDITOR_MORE;
}
