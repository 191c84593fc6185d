/*
 * Map, unmap and protect. Each step takes the lock and starts again from the root, so no pointer
 * to a table is kept while someone else might free it.
 */
#include "kernel/mm/vm/table.h"

#define PHYSICAL_END (UINT64_C(1) << 48)

enum { PERMISSIONS = OS_VM_READ | OS_VM_WRITE | OS_VM_EXECUTE | OS_VM_USER };

/* User spaces may hold copies of the kernel's root, so only what lies below it may change. */
static bool spares_kernel_root(uintptr_t address, size_t size)
{
    const unsigned last = level_index(address + size - 1, ROOT_LEVEL);

    for (unsigned i = level_index(address, ROOT_LEVEL); i <= last; i++)
        if (!pte_is_table(kernel_space.root[i], ROOT_LEVEL))
            return false;
    return true;
}

static bool range_is_valid(const struct vm_space *space, uintptr_t address, size_t size)
{
    if (size == 0 || (address | size) % PAGE_SIZE != 0 || !space_holds(space, address) ||
        size > VM_USER_END - (address - space_start(space)))
        return false;
    return space != &kernel_space || vm_boot_table || spares_kernel_root(address, size);
}

static bool flags_are_valid(const struct vm_space *space, unsigned flags, unsigned known)
{
    if (flags & OS_VM_EXECUTE && flags & (OS_VM_WRITE | OS_VM_DEVICE))
        return false;
    return !(flags & ~known) && flags & OS_VM_READ &&
           !(flags & OS_VM_USER) == (space == &kernel_space);
}

/* No large page may reach over an end of the range. */
static void clear(const struct vm_space *space, uintptr_t address, size_t size)
{
    for (size_t done = 0; done < size;) {
        const irq_state_t irq = lock_acquire(&vm_lock);
        struct path path;

        path_find(&path, space, address + done);
        slot_write(path.slots[path.level], 0);
        path_prune(&path, space);
        lock_release(&vm_lock, irq);
        done += level_rest(address + done, path.level);
    }
    arch_vm_flush(space);
}

/* The highest level at which a page can start at these addresses, given as one by OR. */
static unsigned level_that_fits(uint64_t addresses, size_t size)
{
    unsigned level = ROOT_LEVEL;

    while (level > 0 && (level_offset(addresses, level) != 0 || level_size(level) > size))
        level--;
    return level;
}

/* Maps the largest page that fits and gives its size in `mapped`, or leaves no trace. */
static int map_one(const struct vm_space *space, uintptr_t address, uint64_t physical, size_t size,
                   unsigned flags, size_t *mapped)
{
    const unsigned level = level_that_fits(address | physical, size);
    irq_state_t irq = lock_acquire(&vm_lock);
    uint64_t *spare = NULL;
    bool exhausted = false;
    struct path path;

    for (path_find(&path, space, address);
         !pte_is_valid(path.entry) && path.level > level && !exhausted;
         path_find(&path, space, address)) {
        if (spare) {
            slot_write(path.slots[path.level], pte_table(virt_to_phys(spare)));
            spare = NULL;
        } else {
            lock_release(&vm_lock, irq);
            spare = table_alloc(space);
            exhausted = !spare;
            irq = lock_acquire(&vm_lock);
        }
    }

    const int result = pte_is_valid(path.entry) ? OS_EBUSY : path.level > level ? OS_ENOMEM : OS_OK;

    if (result == OS_OK)
        slot_write(path.slots[path.level], pte_leaf(physical, flags, path.level));
    else
        path_prune(&path, space);
    lock_release(&vm_lock, irq);
    if (spare)
        table_free(space, spare);
    *mapped = level_size(path.level);
    return result;
}

int vm_map(struct vm_space *space, uintptr_t address, uint64_t physical, size_t size,
           unsigned flags)
{
    if (!range_is_valid(space, address, size) || address == 0 || physical % PAGE_SIZE != 0 ||
        physical > PHYSICAL_END - size ||
        !flags_are_valid(space, flags, PERMISSIONS | OS_VM_DEVICE))
        return OS_EINVAL;
    if (flags & OS_VM_EXECUTE)
        arch_vm_sync_code(phys_to_virt(physical), size);
    for (size_t done = 0, step; done < size; done += step) {
        const int result =
            map_one(space, address + done, physical + done, size - done, flags, &step);

        if (result != OS_OK) {
            clear(space, address, done);
            return result;
        }
    }
    arch_vm_flush(space); /* a TLB may also remember that a page was missing */
    return OS_OK;
}

/* Tables that are taken before anything changes, so that splitting cannot fail half-way. */
struct spares {
    uint64_t *tables[2 * ROOT_LEVEL];
    unsigned count;
};

static bool cuts_page(const struct path *path, uintptr_t edge)
{
    return pte_is_valid(path->entry) && level_offset(edge, path->level) != 0;
}

static unsigned splits_at(const struct vm_space *space, uintptr_t edge)
{
    struct path path;

    path_look(&path, space, edge);
    return cuts_page(&path, edge) ? path.level - level_that_fits(edge, SIZE_MAX) : 0;
}

/* Fills a table with a leaf's pages, and puts it in the leaf's place if that is still there. */
static bool split(const struct vm_space *space, uintptr_t address, const struct path *leaf,
                  uint64_t *table)
{
    const unsigned level = leaf->level - 1, flags = pte_flags(leaf->entry);
    struct path now;

    for (unsigned i = 0; i < TABLE_ENTRIES; i++)
        slot_write(&table[i],
                   pte_leaf(pte_address(leaf->entry) + i * level_size(level), flags, level));

    const irq_state_t irq = lock_acquire(&vm_lock);

    path_find(&now, space, address);

    const bool unchanged = now.level == leaf->level && now.entry == leaf->entry;

    if (unchanged && PTE_BREAK_BEFORE_MAKE) {
        slot_write(now.slots[now.level], 0);
        arch_vm_flush(space);
    }
    if (unchanged)
        slot_write(now.slots[now.level], pte_table(virt_to_phys(table)));
    lock_release(&vm_lock, irq);
    return unchanged;
}

static void split_at(const struct vm_space *space, uintptr_t edge, struct spares *spares)
{
    while (spares->count != 0) {
        struct path path;

        path_look(&path, space, edge);
        if (!cuts_page(&path, edge))
            return;
        if (split(space, edge, &path, spares->tables[spares->count - 1]))
            spares->count--;
    }
}

/* Splits the large pages that reach over either end of the range. */
static int split_ends(const struct vm_space *space, uintptr_t start, uintptr_t end)
{
    const unsigned wanted = splits_at(space, start) + splits_at(space, end);
    struct spares spares = {0};

    while (spares.count < wanted && (spares.tables[spares.count] = table_alloc(space)))
        spares.count++;

    const int result = spares.count == wanted ? OS_OK : OS_ENOMEM;

    if (result == OS_OK) {
        split_at(space, start, &spares);
        split_at(space, end, &spares);
    }
    while (spares.count != 0)
        table_free(space, spares.tables[--spares.count]);
    return result;
}

int vm_unmap(struct vm_space *space, uintptr_t address, size_t size)
{
    if (!range_is_valid(space, address, size))
        return OS_EINVAL;

    const int result = split_ends(space, address, address + size);

    if (result == OS_OK)
        clear(space, address, size);
    return result;
}

static int protect_refusal(const struct vm_space *space, uintptr_t address, size_t size,
                           unsigned flags)
{
    struct path path;

    if (!range_is_valid(space, address, size) || !flags_are_valid(space, flags, PERMISSIONS))
        return OS_EINVAL;
    for (size_t done = 0; done < size; done += level_rest(address + done, path.level)) {
        path_look(&path, space, address + done);
        if (!pte_is_valid(path.entry))
            return OS_ENOENT;
        if (flags & OS_VM_EXECUTE && pte_flags(path.entry) & OS_VM_DEVICE)
            return OS_EINVAL;
    }
    return OS_OK;
}

/* Gives the size of the page. Permissions alone may change in place on every architecture. */
static size_t protect_one(const struct vm_space *space, uintptr_t address, unsigned flags)
{
    const irq_state_t irq = lock_acquire(&vm_lock);
    struct path path;

    path_find(&path, space, address);

    const uint64_t physical = pte_address(path.entry);

    flags |= pte_flags(path.entry) & OS_VM_DEVICE;
    slot_write(path.slots[path.level], pte_leaf(physical, flags, path.level));
    lock_release(&vm_lock, irq);
    if (flags & OS_VM_EXECUTE)
        arch_vm_sync_code(phys_to_virt(physical), level_size(path.level));
    return level_size(path.level);
}

int vm_protect(struct vm_space *space, uintptr_t address, size_t size, unsigned flags)
{
    int result = protect_refusal(space, address, size, flags);

    if (result == OS_OK)
        result = split_ends(space, address, address + size);
    if (result != OS_OK)
        return result;
    for (size_t done = 0; done < size;)
        done += protect_one(space, address + done, flags);
    arch_vm_flush(space);
    return OS_OK;
}
