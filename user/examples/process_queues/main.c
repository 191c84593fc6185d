/*
 * A kernel task and a process work together over two queues. When the process crashes, the task
 * learns why and goes on. The program is in filter/, and app.mk embeds it.
 */
#include <os/console.h>
#include <os/process.h>

static os_queue_t readings, means;
static int reading_slots[4], mean_slots[4];

static int start_filter(unsigned *pid, const char **reason)
{
    const os_process_queue_t queues[] = {
        {&readings, OS_PROCESS_RECEIVE},
        {&means, OS_PROCESS_SEND},
    };
    const os_process_config_t config = {
        .name = "filter",
        .limit = 64,
        .priority = OS_PRIORITY_MAIN - 1,
        .queues = queues,
        .queue_count = 2,
    };

    os_queue_init(&readings, sizeof(int), reading_slots, sizeof reading_slots);
    os_queue_init(&means, sizeof(int), mean_slots, sizeof mean_slots);
    return os_process_start(pid, &config, reason);
}

/* With time-outs: a task that matters never waits for ever on code that it does not trust. */
static bool ask(int reading)
{
    int mean;

    if (os_queue_send(&readings, &reading, OS_SEC(10)) != OS_OK ||
        os_queue_receive(&means, &mean, OS_SEC(10)) != OS_OK)
        return false;
    os_printf("after %d the mean is %d\n", reading, mean);
    return true;
}

int main(void)
{
    const int poison = -1;
    const char *reason;
    os_process_info_t filter;
    unsigned pid;

    if (start_filter(&pid, &reason) != OS_OK) {
        os_printf("cannot start the filter: %s\n", reason);
        return 1;
    }
    if (!ask(10) || !ask(20) || !ask(60))
        return 1;
    os_queue_send(&readings, &poison, OS_NO_WAIT);
    if (os_process_wait(pid, &filter, OS_SEC(10)) != OS_OK || filter.state != OS_PROCESS_FAULTED)
        return 1;
    os_printf("the filter died (%s), and this task goes on\n", filter.reason);
    return 0;
}
