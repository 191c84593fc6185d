/* What boot cost and what it left behind. The first letter of the input chooses the question. */
#include <os/console.h>
#include <os/page.h>
#include <os/time.h>

#include "kernel/sections.h"
#include "lib/string.h"

enum { JUNK = 0x5a, DEVICETREE_MAGIC = 0x0dd0 }; /* the first two bytes of a devicetree */

static void overwrite_free_pages(void)
{
    size_t init_bytes = 0;
    bool saw_devicetree = false;

    for (uint16_t *page; (page = os_page_alloc(1, 0));) {
        if ((uintptr_t)page >= INIT_TEXT_START && (uintptr_t)page < INIT_DATA_END)
            init_bytes += os_page_size();
        saw_devicetree |= *page == DEVICETREE_MAGIC;
        memset(page, 0, os_page_size());
    }
    os_sleep(OS_MS(1));
    os_printf("overwrote %zu KiB of init%s\n", init_bytes / 1024,
              saw_devicetree ? ", and the devicetree" : "");
}

/* The test has had QEMU fill a part of RAM with junk. */
static void count_untouched_pages(void)
{
    size_t bytes = 0;

    for (char *page; (page = os_page_alloc(1, 0));)
        if (*page == JUNK && memcmp(page, page + 1, os_page_size() - 1) == 0)
            bytes += os_page_size();
    os_printf("%zu KiB untouched\n", bytes / 1024);
}

int main(void)
{
    const os_time_t started = os_time_now();
    os_page_stats_t pages;
    char letter = 0;

    os_page_stats(&pages);
    os_printf("%zu pages after %lld ns\n", pages.total, (long long)started);
    os_console_read(&letter, 1, OS_FOREVER);
    if (letter == 'f')
        overwrite_free_pages();
    if (letter == 'u')
        count_untouched_pages();
    return 0;
}
