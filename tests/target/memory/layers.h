/* Every allocator behind one face, so that a test can treat them all alike. */
#ifndef LAYERS_H
#define LAYERS_H

#include <stddef.h>

enum { LITTLE_RAM = CONFIG_PAGE_SHIFT < 12 };

/* Each layer has room for LAYER_LIVE allocations at once. */
enum { LAYER_COUNT = 9, LAYER_LIVE = LITTLE_RAM ? 4 : 8 };

struct layer {
    const char *name;
    size_t size; /* the most to ask for, which is less on a small machine */
    void *(*alloc)(size_t size);
    void (*free)(void *allocation);
};

extern struct layer layers[LAYER_COUNT];

void layers_start(void);
void layers_check(void);
void layers_end(void);

#endif
