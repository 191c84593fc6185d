/* Doing things to a task that runs on another CPU. */
#include <os/mutex.h>
#include <os/sched.h>

#include "suite.h"

static struct spinner one, other;
static os_mutex_t mutex;

static void check_stands_still(struct spinner *spinner)
{
    const unsigned turns = spinner->turns;

    os_sleep(OS_MS(2));
    CHECK_EQUAL(spinner->turns, turns);
}

static void start_on_cpu_1(struct spinner *spinner, int (*entry)(void *))
{
    *spinner = (struct spinner){0};
    spinner->task = spawn_on(OS_CPU(1), LOW, entry, spinner);
    await_turn(spinner);
}

static void suspend_returns_once_it_has_stopped(void)
{
    start_on_cpu_1(&one, spin);
    for (int round = 0; round < 5; round++) {
        CHECK_OK(os_task_suspend(one.task));
        check_stands_still(&one);
        CHECK_EQUAL(cpu_of(one.task), -1);
        CHECK_OK(os_task_resume(one.task));
        await_turn(&one);
    }
    stop_spinner(&one);
}

static int spin_with_mutex(void *spinner)
{
    CHECK_OK(os_mutex_lock(&mutex, OS_FOREVER));
    spin(spinner);
    return os_mutex_unlock(&mutex);
}

static void kill_returns_once_it_has_ended(void)
{
    start_on_cpu_1(&one, spin_with_mutex);
    CHECK_OK(os_task_kill(one.task));
    CHECK_EQUAL(os_task_join(one.task, NULL, OS_NO_WAIT), OS_EKILLED);
    CHECK_EQUAL(os_mutex_lock(&mutex, OS_NO_WAIT), OS_EOWNERDEAD);
    CHECK_OK(os_mutex_unlock(&mutex));
    start_on_cpu_1(&one, spin);
    CHECK_OK(os_task_detach(one.task));
    CHECK_OK(os_task_kill(one.task));
}

static os_task_t *duellists[2];
static atomic_uint arrived;
static int (*weapon)(os_task_t *);
static bool under_lock;

static int duel(void *opponent)
{
    if (under_lock)
        CHECK_OK(os_sched_lock());
    meet(&arrived, 2);
    CHECK_OK(weapon(*(os_task_t **)opponent));
    return under_lock ? os_sched_unlock() : OS_OK;
}

static bool is_down(os_task_t *task)
{
    const os_task_info_t info = info_of(task);

    return info.cpu < 0 && info.state != OS_TASK_STATE_READY;
}

static void fight(int (*with)(os_task_t *), bool locked)
{
    weapon = with;
    under_lock = locked;
    arrived = 0;

    /* The first of them cannot start before main() sleeps. */
    for (unsigned i = 0; i < 2; i++)
        duellists[i] = spawn_on(OS_CPU(i), LOW, duel, &duellists[!i]);
    CHECK_SOON(is_down(duellists[0]) && is_down(duellists[1]));

    int struck = 0;

    for (int i = 0; i < 2; i++) {
        CHECK_OK(os_task_kill(duellists[i]));
        struck += os_task_join(duellists[i], NULL, OS_NO_WAIT) == OS_EKILLED;
    }
    CHECK(struck > 0);
}

/* One that has ended by then can no longer be suspended. */
static int suspend_if_alive(os_task_t *task)
{
    const int result = os_task_suspend(task);

    return result == OS_EINVAL ? OS_OK : result;
}

static void tasks_can_kill_or_suspend_each_other(void)
{
    for (int round = 0; round < 8; round++) {
        fight(os_task_kill, round % 2);
        fight(suspend_if_alive, round % 2);
    }
}

static void priority_change_takes_the_cpu_away(void)
{
    start_on_cpu_1(&one, spin);
    start_spinner(&other, LOW, OS_CPU(1));
    await_turn(&one);
    CHECK_EQUAL(other.turns, 0);
    CHECK_OK(os_task_set_priority(one.task, LOW - 1));
    await_turn(&other);
    check_stands_still(&one);
    CHECK_OK(os_task_set_priority(one.task, HIGH));
    await_turn(&one);
    check_stands_still(&other);
    stop_spinner(&one);
    stop_spinner(&other);
}

static int pass_through(void *unused)
{
    (void)unused;
    CHECK_OK(os_mutex_lock(&mutex, OS_FOREVER));
    return os_mutex_unlock(&mutex);
}

static void owner_inherits_from_a_waiter_elsewhere(void)
{
    start_on_cpu_1(&one, spin_with_mutex);
    start_spinner(&other, MEDIUM, OS_CPU(1));
    await_turn(&other);

    os_task_t *waiter = spawn(HIGH, pass_through, NULL);

    await_turn(&one);
    CHECK_EQUAL(os_task_priority(one.task), HIGH);
    check_stands_still(&other);
    one.stop = true;
    CHECK_OK(join(waiter));
    await_turn(&other);
    CHECK_EQUAL(info_of(one.task).state, OS_TASK_STATE_READY);
    stop_spinner(&other);
    stop_spinner(&one);
}

static void time_slices_can_be_set_from_elsewhere(void)
{
    start_on_cpu_1(&one, spin);
    start_spinner(&other, LOW, OS_CPU(1));
    CHECK_OK(os_task_set_time_slice(other.task, OS_MS(1)));
    CHECK_OK(os_task_set_time_slice(one.task, OS_MS(1)));
    for (int round = 0; round < 3; round++) {
        await_turn(&other);
        await_turn(&one);
    }
    stop_spinner(&one);
    stop_spinner(&other);
}

static int outstay_slice(void *unused)
{
    os_task_t *self = os_task_self();
    const volatile uint32_t *began = &self->slice_began;

    (void)unused;
    CHECK_OK(os_sched_lock());
    CHECK_OK(os_task_set_time_slice(self, OS_MS(1)));

    os_task_t *equal = spawn(LOW, note_and_end, "e");

    for (const uint32_t first = *began; *began == first;) {
    }
    CHECK_OK(os_task_set_time_slice(self, 0));
    CHECK_OK(os_sched_unlock());
    note('s');
    return join(equal);
}

static void slice_that_ends_under_the_lock_ends_at_the_unlock(void)
{
    join(spawn_on(OS_CPU(1), LOW, outstay_slice, NULL));
    CHECK_NOTES("es");
}

void test_remote(void)
{
    RUN(suspend_returns_once_it_has_stopped);
    RUN(kill_returns_once_it_has_ended);
    RUN(priority_change_takes_the_cpu_away);
    RUN(owner_inherits_from_a_waiter_elsewhere);
    RUN(time_slices_can_be_set_from_elsewhere);
    RUN(slice_that_ends_under_the_lock_ends_at_the_unlock);
    RUN(tasks_can_kill_or_suspend_each_other);
}
