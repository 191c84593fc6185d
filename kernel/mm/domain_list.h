/* The list of all domains, by rising id. Callers hold mm_lock. */
#ifndef KERNEL_MM_DOMAIN_LIST_H
#define KERNEL_MM_DOMAIN_LIST_H

#include <os/domain.h>

#include "kernel/mm/page.h"

extern struct os_link all_domains;

static inline bool domain_is_live(const os_domain_t *domain)
{
    return domain && domain->self == domain && !domain->ending;
}

/* Forgets all domains. */
void domain_list_reset(void);

/* Gives the domain an id, which is also its place; false if none is left. */
bool domain_list_add(os_domain_t *domain, irq_state_t irq);
void domain_list_remove(os_domain_t *domain);

/* The domain with the lowest id above `after`, or NULL. */
os_domain_t *domain_list_after(unsigned after, irq_state_t irq);

#endif
