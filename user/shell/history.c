/* The lines that Up and Down bring back. */
#include "history.h"

static size_t size_with_terminator(const char *line)
{
    size_t size = 1;

    while (*line++)
        size++;
    return size;
}

void history_push(struct history *history, const char *line)
{
    size_t size = size_with_terminator(line);
    size_t kept = history->used < HISTORY_SIZE - size ? history->used : HISTORY_SIZE - size;

    /* Half a line would be a different command. */
    while (kept > 0 && history->text[kept - 1] != '\0')
        kept--;
    for (size_t i = kept; i-- > 0;)
        history->text[i + size] = history->text[i];
    for (size_t i = 0; i < size; i++)
        history->text[i] = line[i];
    history->used = kept + size;
}

void history_pop(struct history *history)
{
    size_t size = size_with_terminator(history->text);

    history->used -= size;
    for (size_t i = 0; i < history->used; i++)
        history->text[i] = history->text[i + size];
}

const char *history_get(const struct history *history, unsigned age)
{
    size_t offset = 0;

    for (; age > 0 && offset < history->used; age--)
        offset += size_with_terminator(history->text + offset);
    return offset < history->used ? history->text + offset : NULL;
}
