/* Starts the probe, and collects it. */
#include "suite.h"

#include <os/console.h>

os_queue_t inbox, outbox;

unsigned start_with(os_process_config_t config, const char *part, unsigned seed)
{
    static const os_process_queue_t queues[] = {{&inbox, OS_PROCESS_RECEIVE},
                                                {&outbox, OS_PROCESS_SEND}};
    static long storage[2];
    char number[12];
    unsigned pid;

    if (!inbox.capacity) {
        CHECK_OK(os_queue_init(&inbox, sizeof(long), &storage[0], sizeof(long)));
        CHECK_OK(os_queue_init(&outbox, sizeof(long), &storage[1], sizeof(long)));
    }
    os_snprintf(number, sizeof number, "%u", seed);
    config.name = "probe";
    config.argv = (const char *[]){"probe", part, number, NULL};
    config.queues = queues;
    config.queue_count = 2;
    CHECK_OK(os_process_start(&pid, &config, NULL));
    return pid;
}

unsigned start(const char *part)
{
    return start_with((os_process_config_t){.priority = LOW, .limit = LIMIT}, part, 0);
}

os_process_info_t finish(unsigned pid)
{
    os_process_info_t info;

    CHECK_OK(os_process_wait(pid, &info, OS_SEC(30)));
    CHECK_EQUAL(info.pid, pid);
    return info;
}

int status_of(unsigned pid)
{
    const os_process_info_t info = finish(pid);

    CHECK_EQUAL(info.state, OS_PROCESS_EXITED);
    return info.status;
}

void kill_and_finish(unsigned pid)
{
    CHECK_OK(os_process_kill(pid));
    CHECK_EQUAL(finish(pid).state, OS_PROCESS_KILLED);
}
