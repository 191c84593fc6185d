/* What a board without an MMU links in place of kernel/mm/vm. */
#include "kernel/mm/vm/kernel_map.h"

const uint64_t vm_device_limit = UINTPTR_MAX;

void vm_retire_init(void)
{
}

void *vm_stack_map(void *pages, size_t size)
{
    (void)pages;
    (void)size;
    return NULL;
}

void vm_stack_unmap(void *stack, size_t size)
{
    (void)stack;
    (void)size;
}

const void *vm_linear(const void *address)
{
    return address;
}

int os_vm_next(unsigned pid, uintptr_t from, os_vm_mapping_t *mapping)
{
    (void)pid;
    (void)from;
    (void)mapping;
    return OS_ENOTSUP;
}

int os_vm_walk(unsigned pid, uintptr_t address, os_vm_walk_t *walk)
{
    (void)pid;
    (void)address;
    (void)walk;
    return OS_ENOTSUP;
}
