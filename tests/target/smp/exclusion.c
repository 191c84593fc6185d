/* Keeping other CPUs out, and knowing when they have done with an object. */
#include <os/cond.h>
#include <os/event.h>
#include <os/queue.h>
#include <os/sched.h>
#include <os/timer.h>

#include "kernel/lock.h"
#include "lib/string.h"
#include "suite.h"

static atomic_uint arrived;
static volatile unsigned total;

enum { ADDITIONS = 20 };

static int add_slowly(void *unused)
{
    (void)unused;
    meet(&arrived, os_cpu_count());
    for (int i = 0; i < ADDITIONS; i++) {
        const os_critical_t entered = os_critical_enter();
        const unsigned seen = total;

        os_critical_exit(os_critical_enter());
        spin_for(OS_US(200));
        total = seen + 1;
        os_critical_exit(entered);
    }
    return 0;
}

static void critical_sections_exclude_each_other(void)
{
    os_task_t *tasks[CONFIG_CPUS];
    const unsigned count = os_cpu_count();

    for (unsigned cpu = 0; cpu < count; cpu++)
        tasks[cpu] = spawn_on(OS_CPU(cpu), LOW, add_slowly, NULL);
    for (unsigned cpu = 0; cpu < count; cpu++)
        join(tasks[cpu]);
    CHECK_EQUAL(total, count * ADDITIONS);
}

#if CONFIG_CPUS > 1 /* else a lock has no tickets */
static struct lock lock = LOCK("test", LOCK_DEVICE);
static atomic_uint called;

/* Ends with how many had the lock before it. */
static int queue_when_called(void *unused)
{
    (void)unused;
    arrived++;
    while (called != os_cpu_self()) {
    }

    const irq_state_t irq = lock_acquire(&lock);
    const unsigned place = total++;

    lock_release(&lock, irq);
    return (int)place;
}

/* The holder asks again at once, and must come last. */
static void spinlock_serves_in_order_of_asking(void)
{
    os_task_t *tasks[CONFIG_CPUS];
    const unsigned count = os_cpu_count();

    total = 0;
    arrived = 0;
    for (unsigned cpu = 1; cpu < count; cpu++)
        tasks[cpu] = spawn_on(OS_CPU(cpu), LOW, queue_when_called, NULL);
    meet(&arrived, count);

    const irq_state_t irq = lock_acquire(&lock);

    for (unsigned cpu = count - 1; cpu > 0; cpu--) {
        const unsigned tickets = lock.next_ticket;

        for (called = cpu; lock.next_ticket == tickets;) {
        }
    }
    lock_breathe(&lock, irq);
    CHECK_EQUAL(total, count - 1);
    lock_release(&lock, irq);
    for (unsigned cpu = 1; cpu < count; cpu++)
        CHECK_EQUAL(join(tasks[cpu]), count - 1 - cpu);
}
#endif

static os_timer_t timer;
static atomic_bool in_callback, stopping;

static void linger_and_restart(void *unused)
{
    (void)unused;
    if (os_cpu_self() != 0) {
        in_callback = true;
        while (!stopping) {
        }
        spin_for(OS_MS(5));
        CHECK_OK(os_timer_start(&timer, OS_MS(1), 0));
        in_callback = false;
    }
}

/* The CPU that sets the earliest deadline takes its interrupt. */
static int start_timer(void *unused)
{
    (void)unused;
    return os_timer_start_at(&timer, 0, 0);
}

static void timer_stop_waits_for_a_callback_elsewhere(void)
{
    CHECK_OK(os_timer_init(&timer, linger_and_restart, NULL));

    os_task_t *starter = spawn_on(OS_CPU(1), LOW, start_timer, NULL);

    while (!in_callback) {
    }
    stopping = true;
    CHECK_OK(os_timer_stop(&timer));
    CHECK(!in_callback && !os_timer_is_running(&timer));
    CHECK_OK(join(starter));
}

/* Once it is destroyed this is filled with junk, as if it had been freed and used again. */
static union {
    os_cond_t cond;
    os_event_t event;
    os_queue_t queue;
} object;
static os_mutex_t mutex;

enum { JUNK = 0x01, WAITERS = 6 };

static void junk_object(void)
{
    memset(&object, JUNK, sizeof object);
}

static int await_broadcast(void *first)
{
    CHECK_OK(os_mutex_lock(&mutex, OS_FOREVER));
    CHECK_OK(os_cond_wait(&object.cond, &mutex, OS_FOREVER));
    if (first) {
        CHECK_OK(os_cond_destroy(&object.cond));
        junk_object();
    }
    return os_mutex_unlock(&mutex);
}

static int await_flag(void *first)
{
    CHECK_OK(os_event_wait(&object.event, 1, OS_EVENT_ANY, NULL, OS_FOREVER));
    if (first) {
        CHECK_OK(os_event_destroy(&object.event));
        junk_object();
    }
    return 0;
}

static int await_destruction(void *first)
{
    char message;

    CHECK_EQUAL(os_queue_receive(&object.queue, &message, OS_FOREVER), OS_EDESTROYED);
    if (first)
        junk_object();
    return 0;
}

/* Has CPU 1 look for work all the time, so that it finds the first task as soon as it is woken. */
static int keep_looking(void *spinner)
{
    struct spinner *self = spinner;

    for (; !self->stop; self->turns++)
        CHECK_OK(os_task_yield());
    return 0;
}

static void wake_and_lose(int (*wait)(void *), int (*wake)(void))
{
    os_task_t *tasks[WAITERS];
    struct spinner looker = {0};

    for (int i = 1; i < WAITERS; i++)
        tasks[i] = spawn(MEDIUM, wait, NULL);
    settle();
    tasks[0] = spawn_on(OS_CPU(1), HIGH, wait, &object);
    looker.task = spawn_on(OS_CPU(1), LOW, keep_looking, &looker);
    while (!looker.turns) {
    }
    CHECK_OK(wake());
    stop_spinner(&looker);
    for (int i = 0; i < WAITERS; i++)
        CHECK_OK(join(tasks[i]));
    for (size_t i = 0; i < sizeof object; i++)
        CHECK_EQUAL(((const char *)&object)[i], JUNK);
}

static int broadcast(void)
{
    return os_cond_broadcast(&object.cond);
}

static int set_flag(void)
{
    return os_event_set(&object.event, 1);
}

static int destroy_queue(void)
{
    return os_queue_destroy(&object.queue);
}

static void the_woken_may_free_the_object(void)
{
    char slot;

    for (int round = 0; round < 3; round++) {
        CHECK_OK(os_cond_init(&object.cond));
        wake_and_lose(await_broadcast, broadcast);
        CHECK_OK(os_event_init(&object.event));
        wake_and_lose(await_flag, set_flag);
        CHECK_OK(os_queue_init(&object.queue, 1, &slot, 1));
        wake_and_lose(await_destruction, destroy_queue);
    }
}

static int await_flag_and_report(void *unused)
{
    await_flag(unused);
    arrived++;
    return 0;
}

/* The event is put as it is when one CPU is amid a set and another has come to destroy it. */
static void refused_call_lets_those_that_it_woke_run(void)
{
    arrived = 0;
    CHECK_OK(os_event_init(&object.event));

    os_task_t *waiter = spawn_on(OS_CPU(1), LOW, await_flag_and_report, NULL);

    CHECK_SOON(info_of(waiter).state == OS_TASK_STATE_WAITING);
    object.event.flags = 1;
    object.event.checked = !object.event.checked;
    object.event.destroyed = true;
    CHECK_EQUAL(os_event_clear(&object.event, 1), OS_EINVAL);
    meet(&arrived, 2);
    join(waiter);
}

void test_exclusion(void)
{
    RUN(critical_sections_exclude_each_other);
#if CONFIG_CPUS > 1
    RUN(spinlock_serves_in_order_of_asking);
#endif
    RUN(timer_stop_waits_for_a_callback_elsewhere);
    RUN(the_woken_may_free_the_object);
    RUN(refused_call_lets_those_that_it_woke_run);
}
