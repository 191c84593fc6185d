/*
 * The flattened devicetree: a header, a list of reserved memory, a block of property names, and a
 * stream of big-endian tokens in which each node holds its properties and then its children.
 */
#include "lib/fdt.h"

#include "lib/bits.h"
#include "lib/string.h"

#define MAGIC 0xd00dfeedU

enum { VERSION = 17, OLDEST_VERSION = 16, RESERVATION_SIZE = 16 };

/* Byte offsets in the header. */
enum {
    HEADER_MAGIC = 0,
    HEADER_TOTAL_SIZE = 4,
    HEADER_STRUCTURE = 8,
    HEADER_STRINGS = 12,
    HEADER_RESERVATIONS = 16,
    HEADER_VERSION = 20,
    HEADER_COMPATIBLE_VERSION = 24,
    HEADER_STRINGS_SIZE = 32,
    HEADER_STRUCTURE_SIZE = 36, /* not in version 16 */
    HEADER_SIZE = 40,
};

enum { BEGIN_NODE = 1, END_NODE = 2, PROPERTY = 3, NOP = 4, END = 9 };

/* Byte offsets from a PROPERTY token. */
enum { PROPERTY_SIZE = 4, PROPERTY_NAME = 8, PROPERTY_DATA = 12 };

static uint32_t read32(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static uint64_t read64(const uint8_t *bytes)
{
    return (uint64_t)read32(bytes) << 32 | read32(bytes + DT_CELL);
}

static uint32_t token_at(const struct dt *tree, uint32_t offset)
{
    return read32(tree->structure + offset);
}

static const char *node_name_at(const struct dt *tree, uint32_t offset)
{
    return (const char *)tree->structure + offset + DT_CELL;
}

static uint32_t after_token(const struct dt *tree, uint32_t offset, uint32_t token)
{
    uint32_t size = DT_CELL;

    if (token == PROPERTY)
        size = PROPERTY_DATA + token_at(tree, offset + PROPERTY_SIZE);
    else if (token == BEGIN_NODE)
        size += (uint32_t)strlen(node_name_at(tree, offset)) + 1;
    return offset + ALIGN_UP(size, DT_CELL);
}

/* Checks what follows a token, which has `room` bytes from its start to the end of the block. */
static const char *check_operands(const struct dt *tree, uint32_t offset, uint32_t token,
                                  uint32_t room, uint32_t strings_size)
{
    if (token == BEGIN_NODE) {
        if (strnlen(node_name_at(tree, offset), room - DT_CELL) == room - DT_CELL)
            return "a node's name has no end";
    } else if (token == PROPERTY) {
        if (room < PROPERTY_DATA || token_at(tree, offset + PROPERTY_SIZE) > room - PROPERTY_DATA)
            return "a property runs past the structure block";
        if (token_at(tree, offset + PROPERTY_NAME) >= strings_size)
            return "a property's name lies outside the strings block";
    } else if (token != END_NODE && token != NOP && token != END) {
        return "unknown token in the structure block";
    }
    return NULL;
}

/* `size` is a whole number of cells. */
static const char *check_structure(const struct dt *tree, uint32_t size, uint32_t strings_size)
{
    uint32_t previous = NOP, token;
    unsigned depth = 0;

    for (uint32_t offset = 0; offset < size; offset = after_token(tree, offset, token)) {
        token = token_at(tree, offset);
        const char *error = check_operands(tree, offset, token, size - offset, strings_size);
        if (error)
            return error;
        if (token == NOP)
            continue;
        if (depth == 0 && token != (previous == NOP ? BEGIN_NODE : END))
            return "there is not exactly one root node";
        if (token == END)
            return depth == 0 ? NULL : "a node has no end";
        if (token == PROPERTY && previous == END_NODE)
            return "a property follows a child node";
        if (token == BEGIN_NODE && ++depth > DT_MAX_DEPTH)
            return "nodes are nested too deeply";
        if (token == END_NODE)
            depth--;
        previous = token;
    }
    return "the structure block has no end";
}

static bool holds_block(const struct dt *tree, uint32_t offset, uint32_t size)
{
    return offset >= HEADER_SIZE && offset <= tree->size && size <= tree->size - offset;
}

static const char *open_reservations(struct dt *tree, const uint8_t *header)
{
    uint32_t first = read32(header + HEADER_RESERVATIONS);

    for (uint32_t at = first; holds_block(tree, at, RESERVATION_SIZE); at += RESERVATION_SIZE) {
        if (read64(header + at) == 0 && read64(header + at + sizeof(uint64_t)) == 0) {
            tree->reservations = header + first;
            tree->reservation_count = (at - first) / RESERVATION_SIZE;
            return NULL;
        }
    }
    return "the reservation list runs outside the tree";
}

static const char *open_nodes(struct dt *tree, const uint8_t *header)
{
    uint32_t structure = read32(header + HEADER_STRUCTURE);
    uint32_t structure_size = read32(header + HEADER_VERSION) >= VERSION
                                  ? read32(header + HEADER_STRUCTURE_SIZE)
                                  : tree->size - structure;
    uint32_t strings = read32(header + HEADER_STRINGS);
    uint32_t strings_size = read32(header + HEADER_STRINGS_SIZE);

    if (!holds_block(tree, structure, structure_size))
        return "the structure block lies outside the tree";
    if (!holds_block(tree, strings, strings_size))
        return "the strings block lies outside the tree";
    tree->structure = header + structure;
    tree->strings = (const char *)header + strings;

    /* With the block cut at its last NUL, every name that starts in it also ends in it. */
    while (strings_size > 0 && tree->strings[strings_size - 1] != '\0')
        strings_size--;
    return check_structure(tree, ALIGN_DOWN(structure_size, DT_CELL), strings_size);
}

const char *dt_open(struct dt *tree, const void *blob, size_t limit)
{
    const uint8_t *header = blob;

    if (!header)
        return "no devicetree was passed";
    if (limit < HEADER_SIZE)
        return "the header is cut short";
    if (read32(header + HEADER_MAGIC) != MAGIC)
        return "wrong magic number: not a devicetree";
    if (read32(header + HEADER_VERSION) < OLDEST_VERSION ||
        read32(header + HEADER_COMPATIBLE_VERSION) > VERSION)
        return "unsupported format version";
    tree->size = read32(header + HEADER_TOTAL_SIZE);
    if (tree->size > limit)
        return "the tree is cut short, or too large";

    const char *error = open_reservations(tree, header);
    return error ? error : open_nodes(tree, header);
}

bool dt_reservation(const struct dt *tree, uint32_t index, uint64_t *base, uint64_t *size)
{
    if (index >= tree->reservation_count)
        return false;

    const uint8_t *entry = tree->reservations + (size_t)index * RESERVATION_SIZE;
    *base = read64(entry);
    *size = read64(entry + sizeof(uint64_t));
    return true;
}

/* Moves `offset` over any properties, and gives the token that it stops at. */
static uint32_t skip_properties(const struct dt *tree, uint32_t *offset)
{
    uint32_t token;

    while ((token = token_at(tree, *offset)) == PROPERTY || token == NOP)
        *offset = after_token(tree, *offset, token);
    return token;
}

static uint32_t first_inside(const struct dt_node *node)
{
    return after_token(node->tree, node->offsets[node->depth], BEGIN_NODE);
}

/* The offset behind the node's END_NODE. */
static uint32_t first_behind(const struct dt_node *node)
{
    uint32_t offset = first_inside(node);

    for (unsigned open = 1; open > 0;) {
        uint32_t token = skip_properties(node->tree, &offset);

        open = token == BEGIN_NODE ? open + 1 : open - 1;
        offset = after_token(node->tree, offset, token);
    }
    return offset;
}

void dt_root(const struct dt *tree, struct dt_node *node)
{
    node->tree = tree;
    node->depth = 0;
    node->offsets[0] = 0;
    skip_properties(tree, &node->offsets[0]);
}

bool dt_to_parent(struct dt_node *node)
{
    if (node->depth == 0)
        return false;
    node->depth--;
    return true;
}

bool dt_to_first_child(struct dt_node *node)
{
    uint32_t offset = first_inside(node);

    if (skip_properties(node->tree, &offset) != BEGIN_NODE)
        return false;
    node->offsets[++node->depth] = offset;
    return true;
}

bool dt_to_next_sibling(struct dt_node *node)
{
    uint32_t offset = first_behind(node);

    if (skip_properties(node->tree, &offset) != BEGIN_NODE)
        return false;
    node->offsets[node->depth] = offset;
    return true;
}

bool dt_to_next(struct dt_node *node, bool descend)
{
    if (descend && dt_to_first_child(node))
        return true;

    uint32_t offset = first_behind(node);
    for (; skip_properties(node->tree, &offset) == END_NODE; offset += DT_CELL)
        node->depth--;
    if (node->depth == 0)
        return false;
    node->offsets[node->depth] = offset;
    return true;
}

const char *dt_name(const struct dt_node *node)
{
    return node_name_at(node->tree, node->offsets[node->depth]);
}

static struct dt_value find_property(const struct dt *tree, uint32_t node_offset, const char *name,
                                     size_t length)
{
    uint32_t offset = after_token(tree, node_offset, BEGIN_NODE), token;

    while ((token = token_at(tree, offset)) == PROPERTY || token == NOP) {
        if (token == PROPERTY) {
            const char *its_name = tree->strings + token_at(tree, offset + PROPERTY_NAME);

            if (strncmp(its_name, name, length) == 0 && its_name[length] == '\0')
                return (struct dt_value){tree->structure + offset + PROPERTY_DATA,
                                         token_at(tree, offset + PROPERTY_SIZE)};
        }
        offset = after_token(tree, offset, token);
    }
    return (struct dt_value){NULL, 0};
}

struct dt_value dt_property(const struct dt_node *node, const char *name)
{
    return find_property(node->tree, node->offsets[node->depth], name, strlen(name));
}

struct dt_value dt_inherited(const struct dt_node *node, const char *name)
{
    for (unsigned depth = node->depth;; depth--) {
        struct dt_value value = find_property(node->tree, node->offsets[depth], name, strlen(name));

        if (value.data || depth == 0)
            return value;
    }
}

static size_t component_length(const char *path)
{
    size_t length = 0;

    while (path[length] && path[length] != '/' && path[length] != ':')
        length++;
    return length;
}

static bool to_named_child(struct dt_node *node, const char *name, size_t length)
{
    for (bool more = dt_to_first_child(node); more; more = dt_to_next_sibling(node)) {
        const char *found = dt_name(node);

        if (strncmp(found, name, length) == 0 && (found[length] == '\0' || found[length] == '@'))
            return true;
    }
    return false;
}

/* `path` is empty or starts with a slash. */
static bool follow_path(struct dt_node *node, const char *path)
{
    while (*path == '/') {
        size_t length = component_length(++path);

        if (length > 0 && !to_named_child(node, path, length))
            return false;
        path += length;
    }
    return true;
}

bool dt_find(const struct dt *tree, const char *path, struct dt_node *node)
{
    dt_root(tree, node);
    if (*path == '/')
        return follow_path(node, path);
    if (!follow_path(node, "/aliases"))
        return false;

    size_t length = component_length(path);
    const char *target = dt_string(find_property(tree, node->offsets[node->depth], path, length));

    dt_root(tree, node);
    return *target == '/' && follow_path(node, target) && follow_path(node, path + length);
}

uint32_t dt_cell(struct dt_value value, uint32_t fallback)
{
    return value.size >= DT_CELL ? read32(value.data) : fallback;
}

const char *dt_string(struct dt_value value)
{
    const char *text = (const char *)value.data;

    return value.size > 0 && strnlen(text, value.size) < value.size ? text : "";
}

bool dt_contains(struct dt_value list, const char *string)
{
    for (uint32_t start = 0, end = 0; end < list.size; end++) {
        if (list.data[end] != '\0')
            continue;
        if (strcmp((const char *)list.data + start, string) == 0)
            return true;
        start = end + 1;
    }
    return false;
}

bool dt_take(struct dt_value *value, uint32_t cells, uint64_t *number)
{
    if (cells > value->size / DT_CELL)
        return false;
    for (*number = 0; cells > 0; cells--) {
        if (*number >> 32)
            return false;
        *number = *number << 32 | read32(value->data);
        value->data += DT_CELL;
        value->size -= DT_CELL;
    }
    return true;
}
