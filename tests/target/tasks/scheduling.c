/* Who runs when. */
#include "check.h"
#include "suite.h"

static void urgent_first_and_equals_in_order(void)
{
    os_task_t *tasks[] = {
        spawn(LOW, note_and_end, "l"),
        spawn(HIGH, note_and_end, "h"),
        spawn(MEDIUM, note_and_end, "1"),
        spawn(MEDIUM, note_and_end, "2"),
    };

    CHECK_NOTES("");
    for (int i = 0; i < 4; i++)
        join(tasks[i]);
    CHECK_NOTES("h12l");
}

static void urgent_new_task_runs_at_once(void)
{
    os_task_t *task = spawn(ABOVE_MAIN, note_and_end, "n");

    CHECK_NOTES("n");
    join(task);
}

static int take_three_turns(void *letter)
{
    for (int turn = 0; turn < 3; turn++) {
        note_and_end(letter);
        CHECK_OK(os_task_yield());
    }
    return 0;
}

static void yield_goes_round_equals_only(void)
{
    os_task_t *low = spawn(LOW, note_and_end, "l");
    os_task_t *a = spawn(HIGH, take_three_turns, "a"), *b = spawn(HIGH, take_three_turns, "b");

    CHECK_OK(os_task_yield());
    CHECK_NOTES("");
    join(low);
    join(a);
    join(b);
    CHECK_NOTES("abababl");
}

static volatile bool stop;

static int spin_until_stopped(void *letter)
{
    note_and_end(letter);
    while (!stop) {
    }
    return 0;
}

static void timer_preempts_and_the_preempted_keeps_its_turn(void)
{
    stop = false;
    os_task_t *a = spawn(LOW, spin_until_stopped, "a"), *b = spawn(LOW, note_and_end, "b");

    for (int i = 0; i < 3; i++)
        os_sleep(OS_MS(1));
    CHECK_NOTES_SOON("a");
    stop = true;
    join(a);
    join(b);
    CHECK_NOTES("b");
}

static void slices_share_the_cpu_despite_frequent_preemption(void)
{
    os_task_config_t config = {
        .entry = spin_until_stopped, .arg = (void *)"s", .time_slice = OS_MS(2)};

    stop = false;
    os_task_t *a = spawn_with(config), *b = spawn_with(config);

    for (int i = 0; i < 100; i++)
        os_sleep(OS_US(400));
    CHECK_SOON(info_of(a).cpu_time > OS_MS(17) && info_of(b).cpu_time > OS_MS(17));

    const os_time_t for_a = info_of(a).cpu_time, for_b = info_of(b).cpu_time;

    CHECK_TIMELY(for_a - for_b < OS_MS(3) && for_b - for_a < OS_MS(3));
    stop = true;
    join(a);
    join(b);
    CHECK_NOTES("ss");
}

static int keep_the_cpu(void *sleeper)
{
    spin_for(OS_MS(3));
    hurry(sleeper);
    note('c');
    os_task_yield();
    note('d');
    return 0;
}

static void cooperative_task_runs_until_it_yields(void)
{
    os_task_t *task = spawn_with((os_task_config_t){
        .entry = keep_the_cpu, .arg = os_task_self(), .flags = OS_TASK_COOPERATIVE});

    os_sleep(DISTANT(OS_MS(1)));
    note('m');
    join(task);
    CHECK_NOTES("cmd");
}

static void priority_change_takes_effect_at_once(void)
{
    os_task_t *task = spawn(LOW, note_and_end, "t");

    CHECK_EQUAL(os_task_set_priority(task, OS_PRIORITY_MAX + 1), OS_EINVAL);
    CHECK_EQUAL(os_task_set_priority(task, -1), OS_EINVAL);
    CHECK_OK(os_task_set_priority(task, OS_PRIORITY_MAIN));
    CHECK_NOTES("");
    CHECK_OK(os_task_set_priority(task, OS_PRIORITY_MAX));
    CHECK_NOTES("t");
    join(task);
}

static int nap(void *letter)
{
    CHECK_OK(os_sleep(DISTANT(OS_MS(1))));
    return note_and_end(letter);
}

static void suspension_outlasts_a_wait(void)
{
    os_task_t *task = spawn(ABOVE_MAIN, nap, "n");

    CHECK_OK(os_task_suspend(task));
    CHECK_OK(os_task_resume(task));
    CHECK_EQUAL(info_of(task).state, OS_TASK_STATE_WAITING);
    CHECK_OK(os_task_suspend(task));
    os_sleep(OS_MS(3));
    hurry(task);
    CHECK_NOTES("");
    CHECK_EQUAL(info_of(task).state, OS_TASK_STATE_SUSPENDED);
    CHECK_OK(os_task_resume(task));
    CHECK_NOTES("n");
    CHECK_EQUAL(os_task_resume(task), OS_EINVAL);
    join(task);
}

static void suspend_interrupted_task(void *arg)
{
    (void)arg;
    CHECK_OK(os_task_suspend(os_task_self()));
}

static int get_suspended(void *letter)
{
    in_handler(suspend_interrupted_task, NULL);
    return note_and_end(letter);
}

static void handler_can_suspend_even_a_cooperative_task(void)
{
    os_task_t *task = spawn_with((os_task_config_t){.entry = get_suspended,
                                                    .arg = (void *)"s",
                                                    .priority = ABOVE_MAIN,
                                                    .flags = OS_TASK_COOPERATIVE});

    CHECK_NOTES("");
    CHECK_OK(os_task_resume(task));
    CHECK_NOTES("s");
    join(task);
}

void test_scheduling(void)
{
    RUN(urgent_first_and_equals_in_order);
    RUN(urgent_new_task_runs_at_once);
    RUN(yield_goes_round_equals_only);
    RUN(timer_preempts_and_the_preempted_keeps_its_turn);
    RUN(slices_share_the_cpu_despite_frequent_preemption);
    RUN(cooperative_task_runs_until_it_yields);
    RUN(priority_change_takes_effect_at_once);
    RUN(suspension_outlasts_a_wait);
    RUN(handler_can_suspend_even_a_cooperative_task);
}
