/* What holds for every kind of wait: order, time-outs, destruction, and who may block. */
#include <os/console.h>
#include <os/irq.h>
#include <os/sched.h>

#include "suite.h"

static const struct kind *kind;
static bool from_handler;

static int failure(int reason)
{
    return kind->no_reason ? OS_ENOMEM : reason;
}

static int wait_and_note(void *letter)
{
    const int result = kind->wait(OS_FOREVER);

    if (letter)
        note(*(const char *)letter);
    return result;
}

static int wait_for(void *timeout)
{
    return kind->wait(*(const os_time_t *)timeout);
}

static void call_wake(void *unused)
{
    (void)unused;
    kind->wake();
}

/* Checks how many wake-ups nobody has had, and destroys the object. */
static void close_with(int spare)
{
    if (!kind->owned) {
        if (spare && !kind->forgets)
            CHECK_OK(kind->wait(OS_NO_WAIT));
        CHECK_EQUAL(kind->wait(OS_NO_WAIT), failure(OS_ETIMEDOUT));
    }
    CHECK_OK(kind->destroy());
}

static void wake_all(os_task_t **tasks, int count)
{
    for (int i = 0; i < count; i++) {
        kind->wake();
        settle();
    }
    for (int i = 0; i < count; i++)
        CHECK_OK(join(tasks[i]));
    close_with(0);
}

static void urgent_first_and_equals_in_order(void)
{
    kind->open();

    os_task_t *tasks[4];

    tasks[0] = start(LOW, wait_and_note, "d");
    tasks[1] = start(MEDIUM, wait_and_note, "b");
    tasks[2] = start(HIGH, wait_and_note, "a");
    tasks[3] = start(MEDIUM, wait_and_note, "c");
    wake_all(tasks, 4);
    CHECK_NOTES("abcd");
}

static void order_follows_priority_changes_and_kills(void)
{
    kind->open();

    os_task_t *tasks[3], *victim = start(MEDIUM, wait_and_note, "x");

    tasks[0] = start(HIGH, wait_and_note, "c");
    tasks[1] = start(MEDIUM, wait_and_note, "b");
    tasks[2] = start(LOW, wait_and_note, "a");
    CHECK_OK(os_task_set_priority(tasks[0], LOW));
    CHECK_OK(os_task_set_priority(tasks[2], HIGH));
    kill_and_join(victim);
    wake_all(tasks, 3);
    CHECK_NOTES("abc");
}

static void first_of_wake_up_and_time_out_stands(void)
{
    const os_time_t timeout = DISTANT(SOON);

    kind->open();

    os_task_t *task = start(LOW, wait_for, &timeout);

    kind->wake();
    spin_for(2 * SOON);
    CHECK_OK(join(task));
    task = start(LOW, wait_for, &timeout);
    spin_for(2 * SOON);
    hurry(task);
    kind->wake();
    CHECK_EQUAL(join(task), failure(OS_ETIMEDOUT));
    close_with(1);
}

static bool race_once(unsigned steps)
{
    const os_time_t timeout = RACE_TIME;

    kind->open();

    /* Where the object keeps nothing, only a second waiter can show that nothing was lost. */
    os_task_t *second =
        kind->forgets && !kind->owned ? spawn(ABOVE_MAIN, wait_and_note, NULL) : NULL;
    os_task_t *first = spawn(ABOVE_MAIN + 1, wait_for, &timeout);

    dawdle(steps);
    if (from_handler)
        in_handler(call_wake, NULL);
    else
        kind->wake();
    CHECK_EQUAL(os_task_priority(os_task_self()), OS_PRIORITY_MAIN);

    const int result = join(first);

    CHECK(result == OS_OK || result == failure(OS_ETIMEDOUT));
    close_with(result != OS_OK);
    if (second)
        CHECK_EQUAL(join(second), result == OS_OK ? OS_EDESTROYED : OS_OK);
    return result == OS_OK;
}

static void time_out_races_with_wake_up(void)
{
    from_handler = false;
    sweep(race_once);
    from_handler = true;
    if (!kind->owned)
        sweep(race_once);
}

static bool race_with_destroy(unsigned steps)
{
    const os_time_t timeout = RACE_TIME;

    kind->open();

    os_task_t *ahead = spawn(ABOVE_MAIN + 1, wait_and_note, NULL);
    os_task_t *timed = spawn(ABOVE_MAIN + 2, wait_for, &timeout);

    /* It had to outrank a boosted main() to start; now it is the last that destroy() comes to. */
    CHECK_OK(os_task_set_priority(timed, ABOVE_MAIN));
    dawdle(steps);

    CHECK_OK(kind->destroy());
    CHECK_EQUAL(join(ahead), failure(OS_EDESTROYED));

    const int result = join(timed);

    CHECK(result == OS_EDESTROYED || result == OS_ETIMEDOUT);
    return result == OS_EDESTROYED;
}

static void time_out_races_with_destroy(void)
{
    if (!kind->no_reason)
        sweep(race_with_destroy);
}

static void destroy_wakes_every_waiter(void)
{
    const os_time_t timeout = OS_SEC(100);

    kind->open();

    os_task_t *low = start(LOW, wait_and_note, "l");
    os_task_t *timed = start(HIGH, wait_for, &timeout);
    os_task_t *urgent = start(ABOVE_MAIN, wait_and_note, "u");

    CHECK_OK(kind->destroy());
    CHECK_NOTES("u");
    CHECK_EQUAL(join(low), failure(OS_EDESTROYED));
    CHECK_EQUAL(join(timed), failure(OS_EDESTROYED));
    CHECK_EQUAL(join(urgent), failure(OS_EDESTROYED));
    CHECK_NOTES("l");
    CHECK_EQUAL(kind->wait(OS_FOREVER), failure(OS_EINVAL));
    CHECK_EQUAL(kind->destroy(), OS_EINVAL);
}

static void try_to_block(void *unused)
{
    const bool barred = kind->tasks_only && os_irq_in_handler();

    (void)unused;
    CHECK_EQUAL(kind->wait(OS_FOREVER), failure(OS_ECONTEXT));
    CHECK_EQUAL(kind->wait(1), failure(OS_ECONTEXT));
    CHECK_EQUAL(kind->wait(OS_NO_WAIT), failure(barred ? OS_ECONTEXT : OS_ETIMEDOUT));
    CHECK_EQUAL(kind->wait(-1), failure(barred ? OS_ECONTEXT : OS_ETIMEDOUT));
}

static int try_in_each_context(void *unused)
{
    const os_critical_t entered = os_critical_enter();

    try_to_block(unused);
    os_critical_exit(entered);
    in_handler(try_to_block, NULL);
    CHECK_OK(os_sched_lock());
    try_to_block(unused);
    return os_sched_unlock();
}

static void blocking_is_refused_where_it_cannot_be(void)
{
    kind->open();
    CHECK_OK(join(spawn(ABOVE_MAIN, try_in_each_context, NULL)));
    kind->wake();
    close_with(1);
}

void test_waiting(void)
{
    static const struct kind *const kinds[] = {&sem_kind,  &mutex_kind, &cond_kind, &receive_kind,
                                               &send_kind, &event_kind, &pool_kind};

    for (size_t i = 0; i < sizeof kinds / sizeof kinds[0]; i++) {
        kind = kinds[i];
        os_printf("waiting for %s:\n", kind->name);
        RUN(urgent_first_and_equals_in_order);
        RUN(order_follows_priority_changes_and_kills);
        RUN(first_of_wake_up_and_time_out_stands);
        RUN(time_out_races_with_wake_up);
        RUN(time_out_races_with_destroy);
        RUN(destroy_wakes_every_waiter);
        RUN(blocking_is_refused_where_it_cannot_be);
    }
}
