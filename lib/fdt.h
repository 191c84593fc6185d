/*
 * Reads a flattened devicetree in place, at any alignment. dt_open() checks every offset and length
 * in it once, so the other calls cannot leave it. (The prefix fdt_ belongs to libfdt, which the
 * tests link beside this.)
 */
#ifndef LIB_FDT_H
#define LIB_FDT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { DT_MAX_DEPTH = 24, DT_CELL = 4 };

struct dt {
    const uint8_t *structure;
    const char *strings;
    const uint8_t *reservations;
    uint32_t reservation_count;
    uint32_t size;
};

/* A node and the way to it: the format has no link to a parent, and searching for one is slow. */
struct dt_node {
    const struct dt *tree;
    unsigned depth; /* 0 for the root */
    uint32_t offsets[DT_MAX_DEPTH];
};

/* A property's bytes, or those not yet taken. `data` is NULL if there is no such property. */
struct dt_value {
    const uint8_t *data;
    uint32_t size;
};

/* Reads at most `limit` bytes. Gives NULL, or what is wrong with the tree. */
const char *dt_open(struct dt *tree, const void *blob, size_t limit);

/* An entry of the header's list of reserved memory; false past the last. */
bool dt_reservation(const struct dt *tree, uint32_t index, uint64_t *base, uint64_t *size);

void dt_root(const struct dt *tree, struct dt_node *node);

/* Each of these moves `node`, or gives false and leaves it as it was. */
bool dt_to_parent(struct dt_node *node);
bool dt_to_first_child(struct dt_node *node);
bool dt_to_next_sibling(struct dt_node *node);

/* Depth first, past the children unless `descend`. False at the end, with `node` at the root. */
bool dt_to_next(struct dt_node *node, bool descend);

/*
 * Finds "/soc/serial@1000", "/soc/serial" or a path that starts with an alias. A colon ends the
 * path, as options follow it in stdout-path.
 */
bool dt_find(const struct dt *tree, const char *path, struct dt_node *node);

const char *dt_name(const struct dt_node *node);
struct dt_value dt_property(const struct dt_node *node, const char *name);

/* The property of the node, or else of the nearest ancestor that has it. */
struct dt_value dt_inherited(const struct dt_node *node, const char *name);

/* The first cell, or `fallback` if there is none. */
uint32_t dt_cell(struct dt_value value, uint32_t fallback);

/* The first string, or "" if there is none. */
const char *dt_string(struct dt_value value);

/* Whether a list of strings has this one. */
bool dt_contains(struct dt_value list, const char *string);

/* Takes a number off the front. False if too few cells are left, or it exceeds 64 bits. */
bool dt_take(struct dt_value *value, uint32_t cells, uint64_t *number);

#endif
