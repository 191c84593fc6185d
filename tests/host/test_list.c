/* lib/list.h */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "lib/list.h"

static struct item {
    char name;
    struct os_link link;
} a = {.name = 'a'}, b = {.name = 'b'}, c = {.name = 'c'};

static void expect_order(struct os_link *head, const char *names)
{
    assert_int_equal(list_is_empty(head), *names == '\0');
    list_for_each (link, head) {
        assert_int_equal(container_of(link, struct item, link)->name, *names++);
        assert_ptr_equal(link->next->prev, link);
    }
    assert_int_equal(*names, '\0');
    assert_ptr_equal(head->next->prev, head);
}

static void links_come_and_go_at_any_place(void **state)
{
    (void)state;
    struct os_link head = LIST_EMPTY(head);

    expect_order(&head, "");
    list_push_back(&head, &b.link);
    list_push_front(&head, &a.link);
    list_push_back(&head, &c.link);
    expect_order(&head, "abc");
    list_remove(&b.link);
    expect_order(&head, "ac");
    list_insert(&b.link, &a.link, &c.link);
    list_remove(&a.link);
    expect_order(&head, "bc");
    list_remove(&c.link);
    list_remove(&b.link);
    expect_order(&head, "");
}

static void a_whole_list_moves_to_another_head(void **state)
{
    (void)state;
    struct os_link from, to;

    list_init(&from);
    list_init(&to);
    list_push_back(&from, &a.link);
    list_move_all(&to, &from);
    expect_order(&from, "");
    expect_order(&to, "a");
    list_push_back(&to, &b.link);
    list_move_all(&from, &to);
    expect_order(&from, "ab");
    expect_order(&to, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(links_come_and_go_at_any_place),
        cmocka_unit_test(a_whole_list_moves_to_another_head),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
