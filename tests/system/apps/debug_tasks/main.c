/* Tasks in every state for GDB to look at. GDB chooses the scene, by setting `scene` in main(). */
#include <os/console.h>
#include <os/event.h>
#include <os/mutex.h>
#include <os/sem.h>
#include <os/task.h>
#include <os/timer.h>

#define KEEP __attribute__((noinline, used)) static

enum { STATES, STEPS, FAULT, EXIT, DEADLOCK };

static volatile int scene, sink;
static volatile double real = 1.5;
static int *volatile nowhere;
static os_mutex_t lock = OS_MUTEX_INITIALIZER(0);
static os_sem_t never = OS_SEM_INITIALIZER(0, 1);
static os_event_t flags = OS_EVENT_INITIALIZER;

KEEP void look_now(void)
{
    sink++;
}

KEEP void spin(void)
{
    while (scene == STATES)
        sink++;
}

static int holder(void *arg)
{
    os_mutex_lock(arg, OS_FOREVER);
    spin();
    return sink;
}

static int waiter(void *arg)
{
    os_sleep(OS_MS(1));
    return os_mutex_lock(arg, OS_FOREVER) + 1;
}

static int floating(void *arg)
{
    real *= real;
    return os_sem_take(arg, OS_FOREVER) + (int)real;
}

static int watcher(void *arg)
{
    return os_event_wait(arg, 1, 0, NULL, OS_FOREVER) + 1;
}

static int worker(void *arg)
{
    for (;;) {
        sink++; /* first step */
        os_sleep(OS_US(200));
        for (int i = 0; i < 3; i++)
            os_task_yield();
        sink += arg != NULL;
    }
    return 0;
}

static void tick(void *arg)
{
    (void)arg;
    sink++;
}

static void start(const char *name, int (*entry)(void *), void *arg, int priority)
{
    const os_task_config_t config = {
        .name = name, .entry = entry, .arg = arg, .priority = priority, .time_slice = OS_US(100)};

    os_task_create(NULL, &config);
}

static void show_states(void)
{
    os_task_info_t info = {0};

    start("holder", holder, &lock, 2);
    start("waiter", waiter, &lock, 5);
    start("floating", floating, &never, 6);
    start("early", watcher, &flags, 6);
    start("fresh", holder, NULL, 1);
    os_sleep(OS_MS(3));
    os_event_set(&flags, 2);
    start("late", watcher, &flags, 20);
    while (os_task_next(info.id, &info) == OS_OK)
        os_printf("guest: %u %s %d %d %zu/%zu\n", info.id, info.name, info.priority,
                  info.base_priority, info.stack_used, info.stack_size);
    look_now();
}

static inline __attribute__((always_inline)) void scribble(void)
{
    *nowhere = 1; /* the fault */
}

int main(void)
{
    static os_timer_t timer;

    look_now();
    if (scene == FAULT)
        scribble(); /* the inlined call */
    if (scene == EXIT)
        return 7;
    if (scene == DEADLOCK) {
        os_mutex_lock(&lock, OS_FOREVER);
        start("holder", holder, &lock, 2);
        return os_sem_take(&never, OS_FOREVER);
    }
    os_timer_init(&timer, tick, NULL);
    os_timer_start(&timer, OS_US(100), OS_US(100));
    if (scene == STATES) {
        show_states();
        return os_sleep(OS_MS(1));
    }
    for (int i = 0; i < 3; i++)
        start("worker", worker, &timer, 3);
    return os_sleep(OS_FOREVER);
}
