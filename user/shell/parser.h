/* Turns a line into words, and words into numbers. It calls nothing, so it runs anywhere. */
#ifndef SHELL_PARSER_H
#define SHELL_PARSER_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { NUMBER_OK, NUMBER_MALFORMED, NUMBER_TOO_LARGE } number_result_t;

/*
 * Cuts a line into words in place, up to any `#`. Gives the number of words in the line, which may
 * be more than the `capacity` that it stores.
 */
int parse_words(char *line, char *words[], int capacity);

/* Reads 513, 0x200 or 4K (also M and G, KB and KiB), in either case. Only success sets `value`. */
number_result_t parse_number(const char *word, uintptr_t *value);

/* Compares a word as it was typed with a lower-case name. */
bool word_is(const char *word, const char *name);

#endif
