/* Every allocator behind one face, so that a test can treat them all alike. */
#ifndef LAYERS_H
#define LAYERS_H

#include <stddef.h>

enum { LAYER_COUNT = 9, LAYER_LIVE = 8 }; /* each layer has room for so many allocations at once */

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
