/* Sleeping and the clock. */
#include "check.h"

static void no_sleep_ends_early_or_much_late(void)
{
    for (os_time_t duration = 1; duration < OS_SEC(20); duration = duration * 3 + 1) {
        const os_time_t start = os_time_now();

        CHECK_OK(os_sleep(duration));

        const os_time_t slept = os_time_now() - start;

        CHECK(slept >= duration);
        CHECK(slept < duration + OS_US(100) + 2 * os_time_resolution());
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

static int sleep_by_letter(void *letter)
{
    os_sleep(OS_MS(*(const char *)letter - 'a' + 1));
    return note_and_end(letter);
}

static void sleepers_wake_in_order_of_deadline(void)
{
    static const char letters[] = "dbca";
    os_task_t *tasks[4];

    for (int i = 0; i < 4; i++)
        tasks[i] = spawn(HIGH, sleep_by_letter, &letters[i]);
    for (int i = 0; i < 4; i++)
        join(tasks[i]);
    CHECK_NOTES("abcd");
}

int main(void)
{
    RUN(no_sleep_ends_early_or_much_late);
    RUN(past_deadline_returns_at_once);
    RUN(sleepers_wake_in_order_of_deadline);
    return 0;
}
