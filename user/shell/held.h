/* What the user has taken with `malloc`. Those bytes may be too few to hold a link. */
#ifndef SHELL_HELD_H
#define SHELL_HELD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* False if there is no memory to note it in. */
bool held_add(void *allocation);
void held_remove(const void *allocation);

/* The allocation that an address lies in, or NULL. */
void *held_around(uintptr_t address);

size_t held_count(void);

#endif
