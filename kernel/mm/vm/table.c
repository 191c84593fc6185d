/*
 * The tables of a space: where they come from, the way through them, and when they go. A table's
 * page descriptor counts its entries, so telling that it is empty takes no search.
 */
#include "kernel/mm/vm/table.h"

#include "lib/string.h"

struct lock vm_lock = LOCK("page tables", LOCK_VM);
struct vm_space kernel_space;
uint64_t *(*vm_boot_table)(void);

uint64_t *table_alloc(const struct vm_space *space)
{
    if (vm_boot_table)
        return vm_boot_table();

    uint64_t *table = space->domain ? os_domain_alloc(space->domain, 1, OS_PAGE_ZERO)
                                    : os_page_alloc(1, OS_PAGE_ZERO);

    if (table)
        page_of(table)->entries = 0;
    return table;
}

void table_free(const struct vm_space *space, uint64_t *table)
{
    if (space->domain)
        os_domain_free(space->domain, table);
    else
        os_page_free(table);
}

/* NULL for a table from boot. */
static struct page *descriptor_of(const uint64_t *slot)
{
    struct page *page = page_of(slot);

    return page && page->state == PAGE_USED ? page : NULL;
}

void slot_write(uint64_t *slot, uint64_t entry)
{
    struct page *table = descriptor_of(slot);

    if (table)
        table->entries += pte_is_valid(entry) - pte_is_valid(*slot);
    /* The MMU reads at any time: it must see the entry whole, and after what it leads to. */
    __atomic_store_n(slot, entry, __ATOMIC_RELEASE);
}

void path_find(struct path *path, const struct vm_space *space, uintptr_t address)
{
    uint64_t *table = space->root;

    for (path->level = ROOT_LEVEL;; path->level--) {
        path->slots[path->level] = &table[level_index(address, path->level)];
        path->entry = *path->slots[path->level];
        if (!pte_is_table(path->entry, path->level))
            return;
        table = table_below(path->entry);
    }
}

void path_look(struct path *path, const struct vm_space *space, uintptr_t address)
{
    const irq_state_t irq = lock_acquire(&vm_lock);

    path_find(path, space, address);
    lock_release(&vm_lock, irq);
}

void path_prune(struct path *path, const struct vm_space *space)
{
    while (path->level < ROOT_LEVEL) {
        const struct page *table = descriptor_of(path->slots[path->level]);

        if (!table || table->entries != 0)
            return;
        slot_write(path->slots[++path->level], 0);
        arch_vm_flush(space); /* the MMU also caches the way to a table */
        table_free(space, page_address(table));
    }
}

int vm_space_init(struct vm_space *space, os_domain_t *domain)
{
    const unsigned half = TABLE_ENTRIES / 2;

    space->domain = domain;
    space->root = table_alloc(space);
    if (!space->root)
        return OS_ENOMEM;
    /* The copy stays true, because the kernel's root does not change after boot. */
    if (PTE_ONE_ROOT)
        memcpy(space->root + half, kernel_space.root + half, half * sizeof(uint64_t));
    return OS_OK;
}

static void free_middle_table(const struct vm_space *space, uint64_t *table)
{
    for (unsigned i = 0; i < TABLE_ENTRIES; i++)
        if (pte_is_table(table[i], 1))
            table_free(space, table_below(table[i]));
    table_free(space, table);
}

void vm_space_destroy(struct vm_space *space)
{
    if (!space->root)
        return;

    /* Masked, or a process could enter its own space in between, and be put out of it unawares. */
    const irq_state_t irq = arch_irq_save();

    if (arch_vm_is_active(space))
        arch_vm_activate(&kernel_space);
    arch_irq_restore(irq);
    for (unsigned i = 0; i < TABLE_ENTRIES / 2; i++)
        if (pte_is_table(space->root[i], ROOT_LEVEL))
            free_middle_table(space, table_below(space->root[i]));
    table_free(space, space->root);
    space->root = NULL;
}
