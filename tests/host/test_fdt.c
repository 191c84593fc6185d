/* lib/fdt.c against libfdt, on sound trees and on damaged ones. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <libfdt.h>
#include <stdlib.h>

#include "lib/compiler.h"
#include "lib/fdt.h"

static uint64_t blob[8192];
static uint32_t seed = 1;

static uint32_t random_below(uint32_t limit)
{
    seed = seed * 1664525 + 1013904223;
    return (seed >> 8) % limit;
}

static void begin_tree(void)
{
    assert_int_equal(fdt_create(blob, sizeof(blob)), 0);
    fdt_add_reservemap_entry(blob, 0, 0x1000);
    fdt_add_reservemap_entry(blob, 0x123456789000, 0x100000000);
    fdt_finish_reservemap(blob);
    fdt_begin_node(blob, "");
}

static void end_tree(void)
{
    fdt_end_node(blob);
    assert_int_equal(fdt_finish(blob), 0);
}

static const char *const property_names[] = {"reg", "reg-shift", "r", "status", "absent"};

static void add_random_contents(unsigned depth)
{
    const char *names[] = {"a", "bus@1", "cpu", "four", "serial@10000000"};

    for (size_t i = 0; i < ARRAY_SIZE(property_names) - 1; i++) {
        if (random_below(2))
            fdt_property(blob, property_names[i], &"0123\0\0\0\1abcdefg"[i], (int)random_below(12));
    }
    for (uint32_t children = depth < 4 ? random_below(4) : 0; children > 0; children--) {
        fdt_begin_node(blob, names[children + random_below(2)]);
        add_random_contents(depth + 1);
        fdt_end_node(blob);
    }
}

static void build_random_tree(void)
{
    begin_tree();
    add_random_contents(0);
    end_tree();
    fdt_nop_property(blob, 0, "reg");
    if (random_below(4) == 0 && fdt_first_subnode(blob, 0) > 0)
        fdt_nop_node(blob, fdt_first_subnode(blob, 0));
}

static void build_board(void)
{
    begin_tree();
    fdt_property_u32(blob, "cells", 2);
    fdt_begin_node(blob, "aliases");
    fdt_property_string(blob, "serial0", "/soc/serial@20");
    fdt_property_string(blob, "bus", "/soc");
    fdt_property_string(blob, "loop", "loop");
    fdt_end_node(blob);
    fdt_begin_node(blob, "soc");
    fdt_begin_node(blob, "serial@200");
    fdt_end_node(blob);
    fdt_begin_node(blob, "serial@20");
    fdt_property_string(blob, "status", "okay");
    fdt_end_node(blob);
    fdt_end_node(blob);
    end_tree();
}

static int offset_of(const struct dt_node *node)
{
    return (int)node->offsets[node->depth];
}

static void compare_move(struct dt_node node, bool (*move)(struct dt_node *), int expected)
{
    int before = offset_of(&node);

    assert_int_equal(move(&node), expected >= 0);
    assert_int_equal(offset_of(&node), expected >= 0 ? expected : before);
}

static void compare_node(const struct dt_node *node, int offset)
{
    assert_int_equal(offset_of(node), offset);
    assert_string_equal(dt_name(node), fdt_get_name(blob, offset, NULL));
    compare_move(*node, dt_to_parent, fdt_parent_offset(blob, offset));
    compare_move(*node, dt_to_first_child, fdt_first_subnode(blob, offset));
    compare_move(*node, dt_to_next_sibling, fdt_next_subnode(blob, offset));
    for (size_t i = 0; i < ARRAY_SIZE(property_names); i++) {
        int size;
        const void *data = fdt_getprop(blob, offset, property_names[i], &size);
        struct dt_value value = dt_property(node, property_names[i]);

        assert_int_equal(value.data != NULL, data != NULL);
        assert_int_equal(value.size, data ? size : 0);
        assert_memory_equal(value.data, data, value.size);
    }
}

static void random_trees_read_as_libfdt_reads_them_at_any_alignment(void **state)
{
    (void)state;
    for (int round = 0; round < 300; round++) {
        build_random_tree();
        size_t size = fdt_totalsize(blob), shift = (size_t)round % 8;
        char *copy = malloc(shift + size);
        struct dt tree;
        struct dt_node node;
        int offset = 0;

        assert_null(dt_open(&tree, memcpy(copy + shift, blob, size), size));
        assert_int_equal(tree.size, size);
        dt_root(&tree, &node);
        do {
            compare_node(&node, offset);
            offset = fdt_next_node(blob, offset, NULL);
        } while (dt_to_next(&node, true));
        assert_int_equal(offset, -FDT_ERR_NOTFOUND);
        free(copy);
    }
}

static void paths_and_aliases_lead_where_libfdt_goes(void **state)
{
    (void)state;
    const char *paths[] = {"/",
                           "/soc",
                           "/soc/",
                           "//soc",
                           "/so",
                           "/soc/serial",
                           "/soc/serial@20",
                           "/soc/serial@2",
                           "/soc/serial@20/x",
                           "serial0",
                           "serial",
                           "bus/serial@20",
                           ""};
    struct dt tree;
    struct dt_node node;

    build_board();
    assert_null(dt_open(&tree, blob, sizeof(blob)));
    for (size_t i = 0; i < ARRAY_SIZE(paths); i++) {
        int expected = fdt_path_offset(blob, paths[i]);

        assert_int_equal(dt_find(&tree, paths[i], &node) ? offset_of(&node) : -1,
                         MAX(expected, -1));
    }
    assert_false(dt_find(&tree, "loop", &node));
    assert_true(dt_find(&tree, "serial0:9600/8", &node));
    assert_string_equal(dt_name(&node), "serial@20");
    assert_int_equal(dt_cell(dt_inherited(&node, "cells"), 0), 2);
    assert_null(dt_inherited(&node, "absent").data);
}

static void reservations_include_one_at_address_zero(void **state)
{
    (void)state;
    struct dt tree;
    uint64_t base, size;

    build_board();
    assert_null(dt_open(&tree, blob, sizeof(blob)));
    assert_true(dt_reservation(&tree, 0, &base, &size) && base == 0 && size == 0x1000);
    assert_true(dt_reservation(&tree, 1, &base, &size));
    assert_true(base == 0x123456789000 && size == 0x100000000);
    assert_false(dt_reservation(&tree, 2, &base, &size));
}

static void values_are_not_read_past_their_end(void **state)
{
    (void)state;
    struct dt_value list = {(const uint8_t *)"one\0two\0cut", 11};
    struct dt_value cells = {(const uint8_t *)"\0\0\0\0\0\0\0\1\0\0\0\2\0\0\0\3", 16}, rest = cells;
    uint64_t number;

    assert_true(dt_contains(list, "one") && dt_contains(list, "two"));
    assert_false(dt_contains(list, "on") || dt_contains(list, "wo") || dt_contains(list, "cut"));
    assert_string_equal(dt_string(list), "one");
    assert_string_equal(dt_string((struct dt_value){list.data, 3}), "");
    assert_int_equal(dt_cell((struct dt_value){list.data, 3}, 9), 9);
    assert_true(dt_take(&rest, 3, &number));
    assert_int_equal(number, 0x100000002);
    assert_false(dt_take(&rest, 2, &number) || dt_take(&rest, 0x40000000, &number));
    assert_false(dt_take(&cells, 4, &number));
}

static void expect_refusal(const char *words)
{
    struct dt tree;
    const char *error = dt_open(&tree, blob, sizeof(blob));

    if (!error || !strstr(error, words))
        fail_msg("got \"%s\", not \"%s\"", error ? error : "no error", words);
}

static void each_kind_of_damage_is_named(void **state)
{
    (void)state;
    build_board();
    uint32_t root = fdt_off_dt_struct(blob), end = root + fdt_size_dt_struct(blob);
    const struct {
        uint32_t offset, value;
        const char *words;
    } cases[] = {
        {0, 0, "magic"},
        {4, sizeof(blob) + 1, "cut short"},
        {8, 0xfffffffc, "structure block lies outside"},
        {12, 0, "strings block lies outside"},
        {16, 0xfffffff0, "reservation list"},
        {20, 3, "version"},
        {24, 18, "version"},
        {32, 3, "name lies outside"},
        {36, 4, "name has no end"},
        {36, 8, "block has no end"},
        {root, FDT_END_NODE, "one root"},
        {root + 8, 7, "unknown token"},
        {root + 12, 0xfffffff4, "property runs past"},
        {end - 8, FDT_NOP, "node has no end"},
        {end - 4, FDT_END_NODE, "one root"},
    };

    for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
        build_board();
        fdt32_st((char *)blob + cases[i].offset, cases[i].value);
        expect_refusal(cases[i].words);
    }

    begin_tree();
    fdt_begin_node(blob, "child");
    fdt_end_node(blob);
    fdt_property_u32(blob, "late", 1);
    end_tree();
    expect_refusal("follows a child");
}

static void build_chain(int levels)
{
    begin_tree();
    for (int i = 1; i < levels; i++)
        fdt_begin_node(blob, "n");
    for (int i = 1; i < levels; i++)
        fdt_end_node(blob);
    end_tree();
}

/* Makes every call on a copy of exactly `size` bytes. Gives the number of nodes; 0 if refused. */
static unsigned explore(size_t size)
{
    void *copy = memcpy(malloc(size), blob, size);
    struct dt tree;
    struct dt_node node, other;
    uint64_t base, length;
    unsigned nodes = 0;

    if (!dt_open(&tree, copy, size)) {
        for (uint32_t i = 0; dt_reservation(&tree, i, &base, &length); i++)
            continue;
        dt_find(&tree, "serial0", &node);
        dt_root(&tree, &node);
        do {
            struct dt_value value = dt_inherited(&node, "status");

            assert_true(strlen(dt_name(&node)) < size && strlen(dt_string(value)) <= value.size);
            dt_contains(value, "okay");
            other = node;
            dt_to_next_sibling(&other);
            assert_true(++nodes < size);
        } while (dt_to_next(&node, true));
    }
    free(copy);
    return nodes;
}

static void nesting_has_a_limit(void **state)
{
    (void)state;
    build_chain(DT_MAX_DEPTH);
    assert_int_equal(explore(fdt_totalsize(blob)), DT_MAX_DEPTH);
    build_chain(DT_MAX_DEPTH + 1);
    expect_refusal("too deeply");
}

static void every_truncation_is_refused(void **state)
{
    (void)state;
    build_board();
    uint32_t whole = fdt_totalsize(blob);

    for (uint32_t size = 1; size < whole; size++) {
        fdt_set_totalsize(blob, whole);
        assert_int_equal(explore(size), 0);
        fdt_set_totalsize(blob, size);
        assert_int_equal(explore(size), 0);
    }
}

static void mutated_trees_are_refused_or_safe_to_read(void **state)
{
    (void)state;
    unsigned accepted = 0, rounds = 40000;

    for (unsigned round = 0; round < rounds; round++) {
        build_board();
        uint32_t size = fdt_totalsize(blob);

        for (uint32_t changes = 1 + random_below(3); changes > 0; changes--) {
            uint32_t values[] = {random_below(10), random_below(size), ~random_below(16)};

            if (random_below(2))
                ((uint8_t *)blob)[random_below(size)] = (uint8_t)random_below(256);
            else
                fdt32_st((uint32_t *)blob + random_below(size / 4), values[random_below(3)]);
        }
        accepted += explore(size) > 0;
    }
    assert_in_range(accepted, rounds / 10, rounds - rounds / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_trees_read_as_libfdt_reads_them_at_any_alignment),
        cmocka_unit_test(paths_and_aliases_lead_where_libfdt_goes),
        cmocka_unit_test(reservations_include_one_at_address_zero),
        cmocka_unit_test(values_are_not_read_past_their_end),
        cmocka_unit_test(each_kind_of_damage_is_named),
        cmocka_unit_test(nesting_has_a_limit),
        cmocka_unit_test(every_truncation_is_refused),
        cmocka_unit_test(mutated_trees_are_refused_or_safe_to_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
