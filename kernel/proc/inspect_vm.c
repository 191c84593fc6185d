/* <os/vm.h>'s questions, for the kernel's space or that of a process. */
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/proc/process.h"

static int lock_space(unsigned pid, struct vm_space **space)
{
    *space = &kernel_space;
    return pid == OS_VM_KERNEL ? OS_OK : process_space_lock(pid, space);
}

static int unlock_space(struct vm_space *space, int result)
{
    if (space != &kernel_space)
        process_space_unlock(space);
    return result;
}

int os_vm_next(unsigned pid, uintptr_t from, os_vm_mapping_t *mapping)
{
    struct vm_space *space;
    int result = mapping ? lock_space(pid, &space) : OS_EINVAL;

    if (result)
        return result;
    result = vm_next(space, from, mapping);
    if (result == OS_OK && pid == OS_VM_KERNEL)
        vm_name_mapping(mapping);
    return unlock_space(space, result);
}

int os_vm_walk(unsigned pid, uintptr_t address, os_vm_walk_t *walk)
{
    struct vm_space *space;
    const int refusal = walk ? lock_space(pid, &space) : OS_EINVAL;

    if (refusal)
        return refusal;
    vm_walk(space, address, walk);
    return unlock_space(space, OS_OK);
}
