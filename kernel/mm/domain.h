/* Domains, as the rest of the kernel sees them. */
#ifndef KERNEL_MM_DOMAIN_H
#define KERNEL_MM_DOMAIN_H

#include <os/domain.h>

/*
 * Counts a task or a heap in and out of a domain, which cannot be destroyed between the two.
 * OS_EINVAL if it is not a live domain. Both take mm_lock.
 */
int domain_enter(os_domain_t *domain);
void domain_leave(os_domain_t *domain);

#endif
