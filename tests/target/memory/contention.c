/* Tasks that preempt one another and the timer's interrupt, all allocating from every layer. */
#include <os/timer.h>

#include "check.h"
#include "layers.h"
#include "suite.h"

enum { TASKS = 3, WORKERS = TASKS + 1, SLOTS = LAYER_LIVE / WORKERS, STEPS = 4000 };
enum { COLLISIONS = 200, LEAST_PAUSE = VIRTUAL_TIME ? 500 : 200000 /* ns */ };

/* Where RAM cannot hold all the layers' allocations at once, they take turns in groups. */
enum { GROUPS = LITTLE_RAM ? 3 : 1, STACK = LITTLE_RAM ? 608 : 0 };

struct slot {
    uint8_t *bytes;
    size_t size;
};

static struct worker {
    uint32_t random;
    unsigned steps;
    struct slot slots[LAYER_COUNT][SLOTS];
} workers[WORKERS];

static unsigned group;
static os_timer_t timer;
static volatile unsigned inside;     /* tasks that are in the middle of a call */
static volatile unsigned collisions; /* how often the interrupt found one so */

static size_t random_below(struct worker *worker, size_t limit)
{
    worker->random = worker->random * 1664525 + 1013904223;
    return (worker->random >> 8) % limit;
}

/* Both ends of an allocation are marked, differently for each slot. */
static uint8_t mark_of(const struct slot *slot)
{
    return (uint8_t)((uintptr_t)slot / sizeof(*slot));
}

static void release(const struct layer *layer, struct slot *slot)
{
    CHECK(slot->bytes[0] == mark_of(slot) && slot->bytes[slot->size - 1] == mark_of(slot));
    layer->free(slot->bytes);
    slot->bytes = NULL;
}

static void step(struct worker *worker)
{
    const size_t which = group + GROUPS * random_below(worker, LAYER_COUNT / GROUPS);
    const struct layer *layer = &layers[which];
    struct slot *slot = &worker->slots[which][random_below(worker, SLOTS)];

    worker->steps++;
    if (slot->bytes) {
        release(layer, slot);
        return;
    }
    slot->size = 1 + random_below(worker, layer->size);
    slot->bytes = layer->alloc(slot->size);
    if (!slot->bytes)
        check_failed(__LINE__, layer->name);
    slot->bytes[0] = slot->bytes[slot->size - 1] = mark_of(slot);
}

static int work(void *arg)
{
    struct worker *worker = arg;

    while (worker->steps < STEPS || (!VIRTUAL_TIME && collisions <= COLLISIONS)) {
        __atomic_fetch_add(&inside, 1, __ATOMIC_RELAXED);
        step(worker);
        __atomic_fetch_sub(&inside, 1, __ATOMIC_RELAXED);
    }
    return 0;
}

static void on_timer(void *arg)
{
    struct worker *worker = arg;

    collisions += inside > 1;
    step(worker);
    CHECK_OK(os_timer_start(&timer, LEAST_PAUSE + (os_time_t)random_below(worker, 5000), 0));
}

static void release_all(struct worker *worker)
{
    for (size_t which = 0; which < LAYER_COUNT; which++)
        for (struct slot *slot = worker->slots[which]; slot != worker->slots[which] + SLOTS; slot++)
            if (slot->bytes)
                release(&layers[which], slot);
}

static void tasks_and_an_interrupt_allocate_at_once(void)
{
    os_task_t *tasks[TASKS];

    layers_start();
    for (unsigned i = 0; i < WORKERS; i++)
        workers[i] = (struct worker){.random = i + 1};
    collisions = 0;
    for (unsigned i = 0; i < TASKS; i++)
        tasks[i] = spawn_with((os_task_config_t){.entry = work,
                                                 .arg = &workers[i],
                                                 .priority = LOW,
                                                 .stack_size = STACK,
                                                 .time_slice = OS_US(100)});
    CHECK_OK(os_timer_init(&timer, on_timer, &workers[TASKS]));
    CHECK_OK(os_timer_start(&timer, 0, 0));
    for (unsigned i = 0; i < TASKS; i++)
        join(tasks[i]);
    CHECK_OK(os_timer_stop(&timer));
    CHECK(collisions > COLLISIONS);
    layers_check();
    for (unsigned i = 0; i < WORKERS; i++)
        release_all(&workers[i]);
    layers_end();
}

void test_contention(void)
{
    for (group = 0; group < GROUPS; group++)
        RUN_ANYWHERE(tasks_and_an_interrupt_allocate_at_once);
}
