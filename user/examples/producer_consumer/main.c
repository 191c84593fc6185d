/*
 * A producer and a consumer, with no allocation at all. The producer is the more urgent, so it runs
 * ahead until the queue is full, and then goes at the consumer's pace: nothing is dropped.
 */
#include <os/console.h>
#include <os/cpu.h>
#include <os/queue.h>
#include <os/task.h>

enum { READINGS = 8, CAPACITY = 3 };

struct reading {
    int number, value;
};

static os_queue_t queue;
static struct reading slots[CAPACITY];

static os_task_t producer;
static char producer_stack[OS_TASK_STACK_MIN + 512];

static int produce(void *arg)
{
    int result = OS_OK;

    (void)arg;
    for (int number = 1; number <= READINGS && result == OS_OK; number++) {
        const struct reading reading = {.number = number, .value = number * number};

        result = os_queue_send(&queue, &reading, OS_FOREVER);
    }
    return result;
}

/* Whether every reading came, whole and in order. */
static bool consume(void)
{
    for (int number = 1; number <= READINGS; number++) {
        struct reading reading;

        if (os_queue_receive(&queue, &reading, OS_FOREVER) != OS_OK)
            return false;
        os_printf("reading %d is %d, with %zu more queued\n", reading.number, reading.value,
                  os_queue_count(&queue));
        if (reading.number != number || reading.value != number * number)
            return false;
    }
    return true;
}

int main(void)
{
    const os_task_config_t config = {
        .name = "producer",
        .entry = produce,
        .priority = OS_PRIORITY_MAIN + 1,
        .affinity = OS_CPU(0),
    };
    int result = os_queue_init(&queue, sizeof slots[0], slots, sizeof slots);

    /* Priority decides who goes first only among tasks that share a CPU. */
    os_task_set_affinity(os_task_self(), OS_CPU(0));
    if (result == OS_OK)
        result = os_task_init(&producer, producer_stack, sizeof producer_stack, &config);
    if (result != OS_OK) {
        os_printf("cannot start: %s\n", os_strerror(result));
        return 1;
    }
    if (!consume() || os_task_join(&producer, NULL, OS_FOREVER) != OS_OK)
        return 1;
    os_printf("all %d readings came in order\n", READINGS);
    return 0;
}
