/*
 * A process's memory. The kernel never follows a user pointer: it translates each page and goes
 * through the linear map, so a bad pointer is an error code and not a fault.
 *
 * Every writable page is a run of its own in the process's domain. The others are shared text.
 */
#include <os/malloc.h>

#include "kernel/mm/boot.h"
#include "kernel/proc/process.h"
#include "lib/bits.h"
#include "lib/compiler.h"
#include "lib/string.h"

#define PAGE ((uintptr_t)OS_SYS_PAGE_SIZE)

/* NULL if user mode has no such access. */
static char *reach(const struct process *process, uintptr_t address, unsigned access)
{
    uint64_t physical;

    if (vm_translate(&process->space, address, access | OS_VM_USER, &physical) != OS_OK)
        return NULL;
    return phys_to_virt(physical);
}

static size_t piece_at(uintptr_t address, size_t size)
{
    return MIN(size, PAGE - address % PAGE);
}

bool user_can(const struct process *process, uintptr_t address, size_t size, unsigned access)
{
    if (address >= VM_USER_END || size > VM_USER_END - address)
        return false;
    for (size_t piece; size > 0; address += piece, size -= piece) {
        piece = piece_at(address, size);
        if (!reach(process, address, access))
            return false;
    }
    return true;
}

void user_read(const struct process *process, void *to, uintptr_t from, size_t size)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = piece_at(from + done, size - done);
        memcpy((char *)to + done, reach(process, from + done, OS_VM_READ), piece);
    }
}

void user_write(const struct process *process, uintptr_t to, const void *from, size_t size)
{
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = piece_at(to + done, size - done);
        memcpy(reach(process, to + done, OS_VM_WRITE), (const char *)from + done, piece);
    }
}

/* Small pages are never split, so unmapping cannot fail. */
static void depopulate(struct process *process, uintptr_t address, size_t size)
{
    for (uintptr_t at = address; at < address + size; at += PAGE) {
        void *page = reach(process, at, OS_VM_WRITE);

        vm_unmap(&process->space, at, PAGE);
        os_domain_free(&process->domain, page);
    }
}

static int add_page(struct process *process, uintptr_t address)
{
    void *page = os_domain_alloc(&process->domain, 1, OS_PAGE_ZERO);

    if (!page)
        return OS_ENOMEM;

    const int result = vm_map(&process->space, address, virt_to_phys(page), PAGE,
                              OS_VM_READ | OS_VM_WRITE | OS_VM_USER);

    if (result)
        os_domain_free(&process->domain, page);
    return result;
}

/* A request that is bound to fail should not take everybody's spare pages on its way there. */
static bool might_fit(const struct process *process, size_t pages)
{
    os_domain_stats_t stats;

    os_domain_stats(&process->domain, &stats);
    if (pages <= stats.free)
        return true;
    os_malloc_trim();
    os_domain_stats(&process->domain, &stats);
    return pages <= stats.free;
}

int user_populate(struct process *process, uintptr_t address, size_t size)
{
    if (!might_fit(process, size / PAGE))
        return OS_ENOMEM;
    for (size_t done = 0; done < size; done += PAGE) {
        const int result =
            process_is_killed(process) ? OS_EKILLED : add_page(process, address + done);

        if (result) {
            depopulate(process, address, done);
            return result;
        }
    }
    return OS_OK;
}

static bool is_in_map_area(uintptr_t address, size_t size)
{
    return address % PAGE == 0 && address >= OS_SYS_MAP_START && address <= OS_SYS_MAP_END &&
           size > 0 && size <= OS_SYS_MAP_END - address;
}

static uintptr_t lowest_room(struct process *process, size_t size)
{
    uintptr_t address = process->mapped_to;
    os_vm_mapping_t next;

    while (vm_next(&process->space, address, &next) == OS_OK && next.address < OS_SYS_MAP_END &&
           next.address < address + size) {
        if (next.address <= process->mapped_to)
            process->mapped_to = next.address + next.size;
        address = next.address + next.size;
    }
    return address;
}

long user_map(struct process *process, uintptr_t address, size_t size)
{
    if (!is_in_map_area(address ? address : OS_SYS_MAP_START, size))
        return OS_EINVAL;
    size = ALIGN_UP(size, PAGE);
    if (!address)
        address = lowest_room(process, size);

    const int result =
        is_in_map_area(address, size) ? user_populate(process, address, size) : OS_ENOMEM;

    return result ? result : (long)address;
}

int user_unmap(struct process *process, uintptr_t address, size_t size)
{
    if (!is_in_map_area(address, size))
        return OS_EINVAL;
    if (!user_can(process, address, size, OS_VM_WRITE))
        return OS_EFAULT;
    depopulate(process, address, ALIGN_UP(size, PAGE));
    process->mapped_to = MIN(process->mapped_to, address);
    return OS_OK;
}

void user_free_all(struct process *process)
{
    os_vm_mapping_t each = {0};

    while (vm_next(&process->space, each.address + each.size, &each) == OS_OK) {
        for (size_t at = 0; each.flags & OS_VM_WRITE && at < each.size; at += PAGE)
            os_domain_free(&process->domain, phys_to_virt(each.physical + at));
    }
}
