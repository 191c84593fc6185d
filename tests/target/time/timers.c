/* One-shot and periodic timers. */
#include <os/block.h>
#include <os/timer.h>

#include "check.h"
#include "lib/string.h"
#include "suite.h"

static os_timer_t timer;
static volatile unsigned calls;
static os_time_t first, period;

static void prepare(void (*callback)(void *))
{
    calls = 0;
    CHECK_OK(os_timer_init(&timer, callback, &timer));
}

static void count(void *arg)
{
    (void)arg;
    calls++;
}

static void one_shot_fires_once_from_its_last_start(void)
{
    prepare(count);
    first = os_time_now() + OS_MS(5);
    CHECK_OK(os_timer_start(&timer, DISTANT(OS_MS(1)), 0));
    CHECK_OK(os_timer_start(&timer, OS_MS(5), 0));
    os_sleep(OS_MS(4));
    CHECK((calls == 0 && os_timer_is_running(&timer)) || os_time_now() >= first);
    os_sleep(BRIEF(OS_SEC(1)));
    CHECK_SOON(calls == 1 && !os_timer_is_running(&timer));
}

static void extreme_times_saturate(void)
{
    prepare(count);
    CHECK_EQUAL(os_timer_start(&timer, 0, -1), OS_EINVAL);
    for (int less = 0; less < 2; less++) {
        CHECK_OK(os_timer_start(&timer, OS_FOREVER - less, 0));
        os_sleep(OS_MS(1));
        CHECK_OK(os_timer_start_at(&timer, OS_FOREVER - less, 0));
        os_sleep(OS_MS(1));
    }
    CHECK_EQUAL(calls, 0);
    CHECK_OK(os_timer_start(&timer, INT64_MIN, OS_FOREVER));
    os_sleep(OS_MS(1));
    CHECK_SOON(calls == 1);
    CHECK_OK(os_timer_start_at(&timer, INT64_MIN, 0));
    os_sleep(OS_MS(1));
    CHECK_SOON(calls == 2);
}

enum { PERIODS = VIRTUAL_TIME ? 10000 : 100 };

static void check_punctual(void *self)
{
    const os_time_t late = os_time_now() - (first + calls * period);

    CHECK(late >= 0);
    CHECK_TIMELY(late < OS_US(20) + 2 * os_time_resolution());
    if (++calls == PERIODS)
        CHECK_OK(os_timer_stop(self));
}

static void many_periods_do_not_drift(void)
{
    period = OS_MS(1) + 37; /* no whole number of ticks */
    first = os_time_now() + period;
    prepare(check_punctual);
    CHECK_OK(os_timer_start_at(&timer, first, period));
    os_sleep_until(first + (PERIODS + 10) * period);
    CHECK_SOON(calls == PERIODS);
}

static void restart_as_one_shot(void *self)
{
    if (++calls < 3)
        CHECK_OK(os_timer_start(self, OS_MS(10), 0));
}

static void callback_can_restart_its_timer(void)
{
    prepare(restart_as_one_shot);
    CHECK_OK(os_timer_start(&timer, 0, OS_MS(1)));
    os_sleep(OS_MS(15));
    CHECK_TIMELY(calls == 2);
    os_sleep(OS_MS(100));
    CHECK_SOON(calls == 3);
}

static void stop_and_free(void *self)
{
    CHECK_OK(os_timer_stop(self));
    memset(self, 0x7f, sizeof timer);
    os_block_free(self);
    calls++;
}

static void callback_can_free_its_timer(void)
{
    calls = 0;
    for (os_time_t ms = 0; ms < 2; ms++) {
        os_timer_t *own = os_block_alloc(sizeof *own);

        CHECK_OK(os_timer_init(own, stop_and_free, own));
        CHECK_OK(os_timer_start(own, 0, OS_MS(ms)));
        os_sleep(OS_MS(10));
    }
    CHECK_SOON(calls == 2);
}

static void starve_with(unsigned how_many)
{
    os_timer_t *timers = os_block_alloc(how_many * sizeof *timers);

    calls = 0;
    for (unsigned i = 0; i < how_many; i++) {
        CHECK_OK(os_timer_init(&timers[i], count, NULL));
        CHECK_OK(os_timer_start(&timers[i], 0, 1));
    }
    for (unsigned turns = 0; calls < 500; turns++)
        CHECK_TIMELY(calls < 100 + turns);
    CHECK_OK(os_sleep(OS_US(100)));
    for (unsigned i = 0; i < how_many; i++)
        CHECK_OK(os_timer_stop(&timers[i]));
    os_block_free(timers);
}

static void periods_of_a_nanosecond_do_not_starve_tasks(void)
{
    starve_with(1);
    starve_with(32);
}

static void note_letter(void *letter)
{
    note_and_end(letter);
    CHECK_OK(os_timer_stop(&timer));
}

static void equal_deadlines_fire_in_order_unless_stopped(void)
{
    const os_time_t deadline = os_time_now() + OS_MS(5);
    os_timer_t timers[4];

    for (int i = 0; i < 4; i++) {
        CHECK_OK(os_timer_init(&timers[i], note_letter, (void *)&"abcd"[i]));
        CHECK_OK(os_timer_start_at(&timers[i], deadline, 0));
        os_sleep(OS_MS(1));
    }
    prepare(count);
    CHECK_OK(os_timer_start_at(&timer, deadline, 0));

    const bool in_time = os_time_now() < deadline;

    os_sleep(OS_MS(5));
    CHECK_NOTES_SOON("abcd");
    CHECK_TIMELY(in_time);
    CHECK(calls == 0 || !in_time);
    CHECK_OK(os_timer_stop(&timer));
}

void test_timers(void)
{
    RUN(one_shot_fires_once_from_its_last_start);
    RUN(extreme_times_saturate);
    RUN(many_periods_do_not_drift);
    RUN(callback_can_restart_its_timer);
    RUN(callback_can_free_its_timer);
    RUN(periods_of_a_nanosecond_do_not_starve_tasks);
    RUN(equal_deadlines_fire_in_order_unless_stopped);
}
