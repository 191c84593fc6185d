/* The list of all domains. It may be long, so a search lets interrupts in after each step. */
#include "kernel/mm/domain_list.h"

#include "lib/list.h"

enum { LAST_ID = UINT16_MAX };

struct os_link all_domains = LIST_EMPTY(all_domains);
static unsigned removals;

void domain_list_reset(void)
{
    list_init(&all_domains);
}

/* The head counts as the id before the first. */
static unsigned id_at(struct os_link *link)
{
    return link == &all_domains ? OWNER_FIRST_DOMAIN - 1 : container_of(link, os_domain_t, all)->id;
}

/* Starts again if a domain went meanwhile, as it may have been this one. */
static struct os_link *step(struct os_link *link, irq_state_t irq)
{
    const unsigned before = removals;

    lock_breathe(&mm_lock, irq);
    return removals == before ? link->next : all_domains.next;
}

bool domain_list_add(os_domain_t *domain, irq_state_t irq)
{
    struct os_link *next = &all_domains;

    /* Ids rise until they run out. Then the lowest that is free is searched for. */
    if (id_at(all_domains.prev) == LAST_ID) {
        next = all_domains.next;
        while (next != &all_domains && id_at(next) == id_at(next->prev) + 1)
            next = step(next, irq);
    }
    if (id_at(next->prev) == LAST_ID)
        return false;
    domain->id = (uint16_t)(id_at(next->prev) + 1);
    list_insert(&domain->all, next->prev, next);
    return true;
}

void domain_list_remove(os_domain_t *domain)
{
    list_remove(&domain->all);
    removals++;
}

os_domain_t *domain_list_after(unsigned after, irq_state_t irq)
{
    for (struct os_link *link = all_domains.next; link != &all_domains; link = step(link, irq))
        if (id_at(link) > after)
            return container_of(link, os_domain_t, all);
    return NULL;
}
