/* vm: the mappings of the kernel or of a process, and the way to one address. */
#include "command.h"

#include <os/console.h>
#include <os/vm.h>

static const char *size_text(size_t size, char text[static 24])
{
    const char *unit = "KMG";

    for (size /= 1024; size % 1024 == 0 && unit[1]; size /= 1024)
        unit++;
    os_snprintf(text, 24, "%zu%c", size, *unit);
    return text;
}

static void print_access(unsigned flags)
{
    os_printf("%c%c%c %s", flags & OS_VM_READ ? 'r' : '-', flags & OS_VM_WRITE ? 'w' : '-',
              flags & OS_VM_EXECUTE ? 'x' : '-', flags & OS_VM_USER ? "user" : "kernel");
}

static int list(unsigned pid)
{
    os_vm_mapping_t mapping;
    char size[24], page[24];
    int result = os_vm_next(pid, 0, &mapping);

    if (result == OS_OK)
        os_printf("ADDRESS                SIZE  PHYSICAL     PAGE  ACCESS\n");
    for (; result == OS_OK; result = os_vm_next(pid, mapping.address + mapping.size, &mapping)) {
        os_printf("0x%016llx %8s  0x%010llx %4s  ", (unsigned long long)mapping.address,
                  size_text(mapping.size, size), (unsigned long long)mapping.physical,
                  size_text(mapping.page_size, page));
        print_access(mapping.flags);
        os_printf("%s%s\n", *mapping.name ? "  " : "", mapping.name);
    }
    return result == OS_ERANGE ? OS_OK : result;
}

static int walk_to(unsigned pid, uintptr_t address)
{
    os_vm_walk_t walk;
    char page[24];
    const int result = os_vm_walk(pid, address, &walk);

    if (result != OS_OK)
        return result;
    for (const os_vm_step_t *step = walk.steps; step < walk.steps + walk.count; step++)
        os_printf("level %u  table 0x%010llx  entry %3u  0x%016llx\n", step->level,
                  (unsigned long long)step->table, step->index, (unsigned long long)step->entry);
    if (walk.page.size == 0) {
        os_printf("%p is %s\n", (void *)address,
                  walk.count ? "not mapped" : "outside this address space");
        return OS_OK;
    }
    os_printf("%p is physical 0x%llx, in a %s page, ", (void *)address,
              (unsigned long long)walk.page.physical + (address - walk.page.address),
              size_text(walk.page.size, page));
    print_access(walk.page.flags);
    os_printf("%s\n", walk.page.flags & OS_VM_DEVICE ? ", uncached" : "");
    return OS_OK;
}

static void vm(char *const args[])
{
    uintptr_t pid = OS_VM_KERNEL, address = 0;
    const bool walks = args[0] && args[1];

    if ((args[0] && !command_number(args[0], &pid)) ||
        (walks && !command_number(args[1], &address)))
        return;

    int result = OS_ENOENT;

    if (pid == (unsigned)pid)
        result = walks ? walk_to((unsigned)pid, address) : list((unsigned)pid);
    if (result == OS_ENOTSUP)
        os_printf("error: not supported: this board has no MMU\n");
    else if (result == OS_ENOENT)
        os_printf("error: no process %s is running; 'vm 0 ADDR' walks a kernel address\n", args[0]);
    else if (result != OS_OK)
        os_printf("error: %s\n", os_strerror(result));
}

const struct command vm_commands[] = {
    {"vm", "[PID [ADDR]]", "list mappings, or walk to an address; PID 0 is the kernel", 0, 2, vm},
    {0},
};
