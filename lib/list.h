/* Circular doubly linked lists. The links live in the listed objects; the head is a link too. */
#ifndef LIB_LIST_H
#define LIB_LIST_H

#include <os/base.h>

#include "lib/compiler.h"

#define LIST_EMPTY(head)                 \
    {                                    \
        .next = &(head), .prev = &(head) \
    }

#define list_for_each(link, head) \
    for (struct os_link * (link) = (head)->next; (link) != (head); (link) = (link)->next)

static inline void list_init(struct os_link *head)
{
    head->next = head->prev = head;
}

static inline bool list_is_empty(const struct os_link *head)
{
    return head->next == head;
}

static inline void list_insert(struct os_link *link, struct os_link *prev, struct os_link *next)
{
    link->prev = prev;
    link->next = next;
    prev->next = link;
    next->prev = link;
}

static inline void list_push_front(struct os_link *head, struct os_link *link)
{
    list_insert(link, head, head->next);
}

static inline void list_push_back(struct os_link *head, struct os_link *link)
{
    list_insert(link, head->prev, head);
}

static inline void list_remove(struct os_link *link)
{
    struct os_link *next = link->next, *prev = link->prev;

    prev->next = next; /* NOLINT(clang-analyzer-core.NullDereference): a listed link has both */
    next->prev = prev;
}

/* Moves every link of `from`, which has some, to `to`, which has none. */
static inline void list_move_all(struct os_link *to, struct os_link *from)
{
    list_insert(to, from->prev, from->next);
    list_init(from);
}

#endif
