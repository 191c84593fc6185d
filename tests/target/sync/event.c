/* Event flags. */
#include <os/event.h>
#include <os/timer.h>

#include "suite.h"

enum { A = 1, B = 2, C = 4, MARK = 8, TAKE_ALL = OS_EVENT_ALL | OS_EVENT_CONSUME };

static os_event_t event;

static void open_clear(void)
{
    CHECK_OK(os_event_init(&event));
}

static int take_top(os_time_t timeout)
{
    uint32_t got = 1;
    const int result = os_event_wait(&event, 1U << 31, OS_EVENT_CONSUME, &got, timeout);

    CHECK_EQUAL(got, result == OS_OK ? 1U << 31 : 0);
    return result;
}

static void set_top(void)
{
    CHECK_OK(os_event_set(&event, 1U << 31));
}

static int destroy(void)
{
    return os_event_destroy(&event);
}

const struct kind event_kind = {"a flag", open_clear, take_top, set_top, .destroy = destroy};

/* Ends with the flags that it got. */
static int wait_as_told(void *wish)
{
    uint32_t got;
    const int result = os_event_wait(&event, (uintptr_t)wish >> 8, (uint8_t)(uintptr_t)wish, &got,
                                     DISTANT(OS_SEC(1)));

    return result ? result : (int)got;
}

static os_task_t *waiter(int priority, uintptr_t wanted, unsigned options)
{
    return start(priority, wait_as_told, (void *)(wanted << 8 | options));
}

static void any_all_and_consume_without_waiting(void)
{
    event = (os_event_t)OS_EVENT_INITIALIZER;
    CHECK_OK(os_event_set(&event, A | C));
    CHECK_EQUAL(os_event_wait(&event, A | B, TAKE_ALL, NULL, OS_NO_WAIT), OS_ETIMEDOUT);
    CHECK_EQUAL(join(waiter(LOW, A | B, OS_EVENT_ANY)), A);
    CHECK_EQUAL(join(waiter(LOW, A | C, OS_EVENT_ALL)), A | C);
    CHECK_EQUAL(join(waiter(LOW, A | B, OS_EVENT_CONSUME)), A);
    CHECK_EQUAL(os_event_get(&event), C);
    CHECK_OK(os_event_clear(&event, B | C));
    CHECK_EQUAL(os_event_get(&event), 0);
}

static void waiting_for_all_consumes_just_those(void)
{
    open_clear();

    os_task_t *both = waiter(LOW, A | B, TAKE_ALL);

    CHECK_OK(os_event_set(&event, A | B | C));
    CHECK_EQUAL(join(both), A | B);
    CHECK_EQUAL(os_event_get(&event), C);
}

static void set_wakes_all_up_to_the_consumer(void)
{
    open_clear();

    os_task_t *behind = waiter(LOW, A, OS_EVENT_ANY);
    os_task_t *consumer = waiter(MEDIUM, A, OS_EVENT_CONSUME);
    os_task_t *ahead = waiter(HIGH, A | C, OS_EVENT_ANY);
    os_task_t *both = waiter(HIGH, A | B, OS_EVENT_ALL);

    CHECK_OK(os_event_set(&event, A));
    CHECK_OK(os_event_set(&event, B));
    CHECK_EQUAL(join(ahead), A);
    CHECK_EQUAL(join(consumer), A);
    CHECK_EQUAL(info_of(behind).state, OS_TASK_STATE_WAITING);
    CHECK_EQUAL(info_of(both).state, OS_TASK_STATE_WAITING);
    CHECK_OK(os_event_set(&event, A));
    CHECK_OK(os_event_clear(&event, A | B)); /* too late to take it back */
    CHECK_EQUAL(join(both), A | B);
    CHECK_EQUAL(join(behind), A);
}

static volatile enum { PENDING, BEFORE, MIDWAY, AFTER } arrival;
static unsigned midway_count;

/* The last waiter consumes B and none MARK, so the flags tell how far the set has come. */
static void interrupt_set(void *unused)
{
    const uint32_t flags = os_event_get(&event);

    (void)unused;
    arrival = flags & B ? MIDWAY : flags & MARK ? AFTER : BEFORE;
    if (arrival == MIDWAY)
        CHECK_OK(os_event_clear(&event, B));
    CHECK_OK(os_event_set(&event, C));
}

static bool set_under_fire(unsigned steps)
{
    os_timer_t timer;

    open_clear();
    arrival = PENDING;

    os_task_t *first = waiter(HIGH, A, OS_EVENT_CONSUME);
    os_task_t *passed = waiter(MEDIUM, C, OS_EVENT_CONSUME);
    os_task_t *equal = waiter(MEDIUM, C, OS_EVENT_ANY);
    os_task_t *last = waiter(LOW, B, OS_EVENT_CONSUME);

    CHECK_OK(os_timer_init(&timer, interrupt_set, NULL));
    CHECK_OK(os_timer_start(&timer, RACE_TIME, 0));
    dawdle(steps);
    CHECK_OK(os_event_set(&event, A | B | MARK));
    CHECK_EQUAL(join(first), A);
    CHECK_EQUAL(join(last), B);
    CHECK_EQUAL(join(passed), C);
    CHECK_EQUAL(os_event_get(&event), MARK);
    CHECK_OK(destroy());
    CHECK_EQUAL(join(equal), OS_EDESTROYED);
    midway_count += arrival == MIDWAY;
    return arrival != BEFORE;
}

static void handler_that_interrupts_a_set_comes_after_it(void)
{
    sweep(set_under_fire);
    CHECK_TIMELY(midway_count > 0);
}

static void check_unusable(os_event_t *bad)
{
    CHECK_EQUAL(os_event_set(bad, A), OS_EINVAL);
    CHECK_EQUAL(os_event_clear(bad, A), OS_EINVAL);
    CHECK_EQUAL(os_event_wait(bad, A, 0, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_event_destroy(bad), OS_EINVAL);
    CHECK_EQUAL(os_event_get(bad), 0);
}

static void wrong_events_are_refused(void)
{
    CHECK_EQUAL(os_event_init(NULL), OS_EINVAL);
    open_clear();
    CHECK_EQUAL(os_event_wait(&event, 0, 0, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_event_wait(&event, A, 1 << 2, NULL, OS_FOREVER), OS_EINVAL);
    CHECK_OK(destroy());
    check_unusable(&event);
    check_unusable(NULL);
}

void test_event(void)
{
    RUN(any_all_and_consume_without_waiting);
    RUN(waiting_for_all_consumes_just_those);
    RUN(set_wakes_all_up_to_the_consumer);
    RUN(handler_that_interrupts_a_set_comes_after_it);
    RUN(wrong_events_are_refused);
}
