/* Wrong on purpose: one path forgets to free. docs/debugging.md finds it. */
#include <os/console.h>
#include <os/malloc.h>
#include <stdlib.h>

enum { PACKETS = 12, PACKET_SIZE = 100 };

static void receive(int number)
{
    char *packet = malloc(PACKET_SIZE);

    if (!packet)
        return;
    if (number % 4 == 0) {
        os_printf("packet %d is damaged\n", number);
        return; /* the mistake */
    }
    free(packet);
}

static size_t bytes_in_use(void)
{
    os_malloc_stats_t stats;

    os_malloc_stats(&stats);
    return stats.used;
}

int main(void)
{
    for (int number = 1; number <= PACKETS; number++)
        receive(number);
    os_printf("%zu bytes are still in use\n", bytes_in_use());
    return 0;
}
