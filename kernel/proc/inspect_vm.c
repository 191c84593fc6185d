/* The questions of <os/vm.h>, put to the kernel's address space or to that of a process. */
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/proc/process.h"

int os_vm_next(unsigned pid, uintptr_t from, os_vm_mapping_t *mapping)
{
    struct vm_space *space = &kernel_space;

    if (!mapping)
        return OS_EINVAL;

    int result = pid == OS_VM_KERNEL ? OS_OK : process_space_lock(pid, &space);

    if (result != OS_OK)
        return result;
    result = vm_next(space, from, mapping);
    if (pid != OS_VM_KERNEL)
        process_space_unlock(space);
    else if (result == OS_OK)
        vm_name_mapping(mapping);
    return result;
}

int os_vm_walk(unsigned pid, uintptr_t address, os_vm_walk_t *walk)
{
    struct vm_space *space = &kernel_space;

    if (!walk)
        return OS_EINVAL;

    const int refusal = pid == OS_VM_KERNEL ? OS_OK : process_space_lock(pid, &space);

    if (refusal)
        return refusal;
    vm_walk(space, address, walk);
    if (pid != OS_VM_KERNEL)
        process_space_unlock(space);
    else if (walk->page.size != 0)
        vm_name_mapping(&walk->page);
    return OS_OK;
}
