/* The soak's process. It checks that its pages come zeroed and stay its own. */
#include "guest.h"

#include <os/program.h>

enum { WORDS_PER_PAGE = OS_SYS_PAGE_SIZE / sizeof(long), STRIDE = 37 };

/* Starts afresh in each process, although all share one image. */
static volatile long canary = 7;

static bool use_pages(long order, size_t pages)
{
    void *mapped = NULL;
    const int result = os_sys_map(&mapped, pages * OS_SYS_PAGE_SIZE);
    volatile long *words = mapped;
    bool sound = true;

    if (result != OS_OK)
        return result == OS_ENOMEM;
    for (size_t i = 0; i < pages * WORDS_PER_PAGE; i += STRIDE) {
        sound &= words[i] == 0;
        words[i] = order;
    }
    sound &= (order & 8 ? os_sys_sleep(order % 20000) : os_sys_yield()) == OS_OK;
    for (size_t i = 0; i < pages * WORDS_PER_PAGE; i += STRIDE)
        sound &= words[i] == order;
    return sound && (order & 16 || os_sys_unmap(mapped, pages * OS_SYS_PAGE_SIZE) == OS_OK);
}

int main(void)
{
    long order = 0;

    if (canary != 7 || os_sys_receive(0, &order, sizeof order, OS_FOREVER) != OS_OK)
        return 1;
    canary = order;
    for (long rest = order; rest > 0; rest >>= 7) {
        if (!use_pages(rest, 1 + (size_t)rest % 5) || canary != order)
            return 2;
    }
    if (order % GUEST_ENDINGS == GUEST_FAULTS)
        *(volatile long *)(OS_SYS_MAP_END - OS_SYS_PAGE_SIZE) = order;
    if (order % GUEST_ENDINGS == GUEST_WAITS)
        return order & 32 ? os_sys_sleep(OS_FOREVER)
                          : os_sys_receive(0, &order, sizeof order, OS_FOREVER);
    return 0;
}
