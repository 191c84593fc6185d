/* Sleeping and the clock. */
#include "check.h"
#include "suite.h"

static void no_sleep_ends_early_or_much_late(void)
{
    for (os_time_t duration = 1; duration < BRIEF(OS_SEC(20)); duration = duration * 3 + 1) {
        const os_time_t start = os_time_now();

        CHECK_OK(os_sleep(duration));

        const os_time_t slept = os_time_now() - start;

        CHECK(slept >= duration);
        CHECK_TIMELY(slept < duration + OS_US(100) + 2 * os_time_resolution());
    }
}

static void past_deadline_returns_at_once(void)
{
    os_task_t *other = spawn(OS_PRIORITY_MAIN, note_and_end, "o");

    CHECK_OK(os_sleep_until(os_time_now()));
    CHECK_OK(os_sleep_until(INT64_MIN));
    CHECK_OK(os_sleep(0));
    CHECK_OK(os_sleep(-OS_SEC(1)));
    CHECK_NOTES("");
    join(other);
    CHECK_NOTES("o");
}

static os_time_t dawn;
static int woken;

/* Ends with how many woke before it. */
static int sleep_past_dawn(void *ms)
{
    os_sleep_until(dawn + OS_MS(*(const int *)ms));
    return woken++;
}

/* Gives false if the host was too slow to have them all asleep by dawn. */
static bool wake_in_order(os_time_t night)
{
    static const int turns[] = {3, 1, 2, 0};
    os_task_t *tasks[4];

    woken = 0;
    dawn = os_time_now() + night;
    for (int i = 0; i < 4; i++)
        tasks[i] = spawn(HIGH, sleep_past_dawn, &turns[i]);
    settle();

    const bool all_slept = os_time_now() < dawn;

    for (int i = 0; i < 4; i++)
        CHECK(join(tasks[i]) == turns[i] || !all_slept);
    return all_slept;
}

static void sleepers_wake_in_order_of_deadline(void)
{
    for (os_time_t night = OS_MS(1); !wake_in_order(night);)
        night *= 2;
}

static void durations_saturate(void)
{
    CHECK_EQUAL(OS_MS(UINT32_MAX), 4294967295000000);
    CHECK_EQUAL(OS_US(INT32_MIN), -2147483648000);
    CHECK_EQUAL(OS_SEC(9223372036), 9223372036000000000);
    CHECK_EQUAL(OS_SEC(9223372037), OS_FOREVER);
    CHECK_EQUAL(OS_MS(OS_FOREVER), OS_FOREVER);
    CHECK_EQUAL(OS_US(UINT64_MAX), OS_FOREVER);
    CHECK_EQUAL(OS_MS(INT64_MIN), -OS_FOREVER);
    CHECK_EQUAL(OS_SEC(0.5), OS_MS(500));
}

int main(void)
{
    RUN(durations_saturate);
    RUN(no_sleep_ends_early_or_much_late);
    RUN(past_deadline_returns_at_once);
    RUN(sleepers_wake_in_order_of_deadline);
    test_timers();
    test_hardware();
    return 0;
}
