/* Earlier lines, packed end to end so that short ones cost little. All zero is an empty history. */
#ifndef SHELL_HISTORY_H
#define SHELL_HISTORY_H

#include <stddef.h>

#ifndef HISTORY_SIZE
#define HISTORY_SIZE 384
#endif

struct history {
    char text[HISTORY_SIZE]; /* terminated lines, the newest first */
    size_t used;
};

/* Adds a line shorter than HISTORY_SIZE, and forgets as many of the oldest as that takes. */
void history_push(struct history *history, const char *line);

/* Forgets the newest line. There must be one. */
void history_pop(struct history *history);

/* Age 0 is the newest line. NULL if there is none so old. */
const char *history_get(const struct history *history, unsigned age);

#endif
