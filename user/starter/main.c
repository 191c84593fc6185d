/* Two tasks and a queue: one takes a reading every 10 ms, and the other prints it. */
#include <os/console.h>
#include <os/queue.h>
#include <os/task.h>

enum { READINGS = 3 };

static os_queue_t *queue;

static int sense(void *arg)
{
    (void)arg;
    for (int reading = 1; reading <= READINGS; reading++) {
        os_sleep(OS_MS(10));
        if (os_queue_send(queue, &reading, OS_FOREVER) != OS_OK)
            return 1;
    }
    return 0;
}

static void show(int reading)
{
    os_printf("reading %d\n", reading);
}

static int report(void *arg)
{
    int reading = 0;

    (void)arg;
    while (reading < READINGS) {
        if (os_queue_receive(queue, &reading, OS_FOREVER) != OS_OK)
            return 1;
        show(reading);
    }
    return 0;
}

int main(void)
{
    /* The higher priority is the more urgent. */
    const os_task_config_t sensor = {.name = "sensor", .entry = sense, .priority = 12};
    const os_task_config_t reporter = {.name = "reporter", .entry = report, .priority = 11};
    os_task_t *last = NULL;
    int status = 1;
    int result = os_queue_create(&queue, sizeof(int), READINGS);

    if (result == OS_OK)
        result = os_task_create(NULL, &sensor);
    if (result == OS_OK)
        result = os_task_create(&last, &reporter);
    if (result == OS_OK)
        result = os_task_join(last, &status, OS_FOREVER);
    if (result != OS_OK)
        os_printf("failed: %s\n", os_strerror(result));
    return status; /* returning from main() stops the machine */
}
