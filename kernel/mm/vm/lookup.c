/* Reading a space: one address, the steps that lead to it, or all that is mapped. */
#include "kernel/mm/vm/table.h"

static os_vm_mapping_t page_at(const struct path *path, uintptr_t address)
{
    if (!pte_is_valid(path->entry))
        return (os_vm_mapping_t){.name = ""};
    return (os_vm_mapping_t){.address = address - level_offset(address, path->level),
                             .size = level_size(path->level),
                             .physical = pte_address(path->entry),
                             .page_size = level_size(path->level),
                             .flags = pte_flags(path->entry),
                             .name = ""};
}

int vm_translate(const struct vm_space *space, uintptr_t address, unsigned needed,
                 uint64_t *physical)
{
    struct path path;

    if (!space_holds(space, address))
        return OS_ENOENT;
    path_look(&path, space, address);
    if (!pte_is_valid(path.entry))
        return OS_ENOENT;
    if (needed & ~pte_flags(path.entry))
        return OS_EPERM;
    *physical = pte_address(path.entry) + level_offset(address, path.level);
    return OS_OK;
}

void vm_walk(const struct vm_space *space, uintptr_t address, os_vm_walk_t *walk)
{
    struct path path;

    *walk = (os_vm_walk_t){.page.name = ""};
    if (!space_holds(space, address))
        return;

    const irq_state_t irq = lock_acquire(&vm_lock);

    path_find(&path, space, address);
    for (; walk->count <= ROOT_LEVEL - path.level; walk->count++) {
        const unsigned level = ROOT_LEVEL - walk->count, index = level_index(address, level);
        const uint64_t *slot = path.slots[level];

        walk->steps[walk->count] = (os_vm_step_t){level, index, virt_to_phys(slot - index), *slot};
    }
    lock_release(&vm_lock, irq);
    walk->page = page_at(&path, address);
}

/* Adds the next page, if it carries the mapping on. */
static bool extend(const struct vm_space *space, os_vm_mapping_t *mapping)
{
    const uintptr_t end = mapping->address + mapping->size;
    struct path path;

    if (!space_holds(space, end))
        return false;
    path_look(&path, space, end);

    const os_vm_mapping_t next = page_at(&path, end);

    if (next.page_size != mapping->page_size || next.flags != mapping->flags ||
        next.physical != mapping->physical + mapping->size)
        return false;
    mapping->size += next.size;
    return true;
}

int vm_next(const struct vm_space *space, uintptr_t from, os_vm_mapping_t *mapping)
{
    struct path path;

    for (uintptr_t at = MAX(from - from % PAGE_SIZE, space_start(space)); space_holds(space, at);
         at += level_rest(at, path.level)) {
        path_look(&path, space, at);
        if (!pte_is_valid(path.entry))
            continue;
        *mapping = page_at(&path, at);
        mapping->address = at;
        mapping->physical += level_offset(at, path.level);
        mapping->size = level_rest(at, path.level);
        while (extend(space, mapping))
            continue;
        return OS_OK;
    }
    return OS_ERANGE;
}
