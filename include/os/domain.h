/*
 * Domains: contracts for memory. A domain owns runs of pages, up to a guarantee and an extra
 * allowance on top of it.
 *
 * The unused part of every guarantee is kept from all other requests, so a single page within it is
 * always there. Where it lies is not promised: a longer run, an alignment or a limit can fail.
 * Extra pages come only from what nobody was promised.
 */
#ifndef OS_DOMAIN_H
#define OS_DOMAIN_H

#include <os/page.h>

OS_BEGIN_DECLS

enum { OS_DOMAIN_NAME_SIZE = 16 }; /* with the terminator; longer names are cut */

typedef struct os_domain os_domain_t;

/* In pages, except for the first two and `users`. */
typedef struct {
    unsigned id; /* the `owner` of its runs in os_page_info_t; reused once it is destroyed */
    char name[OS_DOMAIN_NAME_SIZE];
    size_t guarantee, extra;
    size_t used;
    size_t free;         /* what it could have now: its guarantee's rest, and extra to be had */
    size_t peak;         /* the most that `used` has been */
    size_t largest_free; /* the longest run that it could have now without a search */
    size_t pinned;
    size_t failures; /* requests refused for its limit or for lack of memory */
    size_t users;    /* the tasks and heaps that live in it */
} os_domain_stats_t;

/*
 * Starts a domain in the caller's storage. The sizes are in pages; an `extra` of SIZE_MAX sets no
 * limit. The name is copied, and may be NULL. OS_ENOMEM if the guarantee cannot be kept, OS_EBUSY
 * if `domain` is in use, OS_EOVERFLOW if some 65,000 exist. Any context; at most linear in the
 * number of domains, with interrupts on.
 */
int os_domain_init(os_domain_t *domain, const char *name, size_t guarantee, size_t extra);

/* The same, with its control block from the block layer. */
int os_domain_create(os_domain_t **domain, const char *name, size_t guarantee, size_t extra);

/*
 * Frees every run that it owns, and ends its guarantee. OS_EBUSY, with nothing changed, while a run
 * is pinned, a heap lives in it, or a task does that has not been joined. Any context; linear in
 * those 256ths of RAM in which it has had pages, with interrupts on.
 */
int os_domain_destroy(os_domain_t *domain);

/* Gives exactly `count` pages, or NULL. Flags, context and bound are those of os_page_alloc(). */
void *os_domain_alloc(os_domain_t *domain, size_t count, unsigned flags);

/* As os_page_alloc_request(). */
void *os_domain_alloc_request(os_domain_t *domain, const os_page_request_t *request);

/* As os_page_free(): OS_EPERM if the run is not this domain's, OS_EBUSY if it is pinned. */
int os_domain_free(os_domain_t *domain, void *run);

/* As os_page_pin() and os_page_unpin(), for a run of this domain. */
int os_domain_pin(os_domain_t *domain, void *run);
int os_domain_unpin(os_domain_t *domain, void *run);

/* Any context; constant time. */
int os_domain_stats(const os_domain_t *domain, os_domain_stats_t *stats);

/*
 * Describes the domain with the lowest id above `after`, or gives OS_ENOENT. Start from 0 and pass
 * each id back to list them all. Any context; linear in the number of domains, with interrupts on.
 */
int os_domain_next(unsigned after, os_domain_stats_t *stats);

/* As os_page_check(), for all domains. */
const char *os_domain_check(void);

struct os_domain {
    struct os_link all;
    const struct os_domain *self; /* tells a live domain from other bytes */
    size_t guarantee, extra;
    size_t used, peak, pinned, failures, users;
    size_t calls;      /* that are under way, and have let interrupts in */
    uint32_t areas[8]; /* a bit for each part of the page map in which it has had a run */
    uint16_t id;
    uint8_t area_shift;
    bool allocated, ending;
    char name[OS_DOMAIN_NAME_SIZE];
};

OS_END_DECLS

#endif
