/* Condition variables. actor.h explains the scripts. */
#include "actor.h"

static os_mutex_t *const mutex = MUTEX('A');
static os_cond_t *const cond = &actors_cond;

/* However the wait ends, the caller holds the mutex as it did before. */
static int lock_and_wait(os_time_t timeout)
{
    const int locked = os_mutex_lock(mutex, OS_FOREVER);
    const int result = os_cond_wait(cond, mutex, timeout);

    CHECK_EQUAL(os_mutex_unlock(mutex), locked);
    return result;
}

static void signal_one(void)
{
    CHECK_OK(os_cond_signal(cond));
}

static int destroy(void)
{
    return os_cond_destroy(cond);
}

const struct kind cond_kind = {"a signal", set_stage,       lock_and_wait,     signal_one,
                               destroy,    .forgets = true, .tasks_only = true};

static int lock_and_signal(void *unused)
{
    (void)unused;
    CHECK_OK(os_mutex_lock(mutex, OS_FOREVER));
    signal_one();
    return os_mutex_unlock(mutex);
}

static void signaller_that_preempts_at_the_unlock_is_heard(void)
{
    set_stage();
    CHECK_OK(os_mutex_init(mutex, OS_MUTEX_RECURSIVE));
    CHECK_OK(os_mutex_lock(mutex, OS_NO_WAIT));
    CHECK_OK(os_mutex_lock(mutex, OS_NO_WAIT));

    os_task_t *signaller = spawn(ABOVE_MAIN, lock_and_signal, NULL);

    CHECK_OK(os_cond_wait(cond, mutex, DISTANT(OS_SEC(1))));
    CHECK_OK(join(signaller));
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
}

static int signal_and_end_as_owner(void *unused)
{
    (void)unused;
    CHECK_OK(os_mutex_lock(mutex, OS_FOREVER));
    return os_cond_signal(cond);
}

static void depth_of_a_recursive_mutex_outlasts_a_dead_owner(void)
{
    set_stage();
    CHECK_OK(os_mutex_init(mutex, OS_MUTEX_RECURSIVE));
    CHECK_OK(os_mutex_lock(mutex, OS_NO_WAIT));
    CHECK_OK(os_mutex_lock(mutex, OS_NO_WAIT));

    os_task_t *signaller = spawn(LOW, signal_and_end_as_owner, NULL);

    CHECK_EQUAL(os_cond_wait(cond, mutex, OS_FOREVER), OS_EOWNERDEAD);
    CHECK_OK(join(signaller));
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
}

static int sleep_and_signal(void *began)
{
    CHECK_OK(os_sleep(RACE_TIME));
    *(bool *)began = os_mutex_lock(mutex, OS_NO_WAIT) == OS_OK;
    if (*(bool *)began)
        CHECK_OK(os_mutex_unlock(mutex));
    return lock_and_signal(NULL);
}

static bool preempt_the_wait(unsigned steps)
{
    bool began = false;

    set_stage_holding_a();

    os_task_t *signaller = spawn(ABOVE_MAIN, sleep_and_signal, &began);

    dawdle(steps);
    CHECK_OK(os_cond_wait(cond, mutex, DISTANT(OS_SEC(1))));
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(join(signaller));
    return began;
}

static void signaller_is_heard_wherever_it_preempts(void)
{
    sweep(preempt_the_wait);
}

static void broadcast(void *unused)
{
    (void)unused;
    CHECK_OK(os_cond_broadcast(cond));
}

static void broadcast_wakes_each_waiter_once(void)
{
    set_stage();
    broadcast(NULL);

    os_task_t *first = act(LOW, "AW2a");
    os_task_t *second = act(LOW, "AW3a");
    os_task_t *urgent = act(ABOVE_MAIN, "AW1W4a");

    in_handler(broadcast, NULL);
    CHECK_NOTES("1");
    CHECK_OK(join(first));
    CHECK_OK(join(second));
    CHECK_NOTES("23");
    broadcast(NULL);
    CHECK_NOTES("4");
    CHECK_OK(join(urgent));
}

static void waiter_learns_what_became_of_the_mutex(void)
{
    set_stage();

    os_task_t *waiter = act(HIGH, "AW");

    CHECK_OK(join(act(LOW, "A")));
    signal_one();
    CHECK_EQUAL(join(waiter), OS_EOWNERDEAD);
    set_stage();
    waiter = act(HIGH, "AW");
    CHECK_OK(os_mutex_destroy(mutex));
    signal_one();
    CHECK_EQUAL(join(waiter), OS_EINVAL);
}

static void check_unusable(os_cond_t *bad)
{
    CHECK_EQUAL(os_cond_wait(bad, mutex, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_cond_signal(bad), OS_EINVAL);
    CHECK_EQUAL(os_cond_broadcast(bad), OS_EINVAL);
    CHECK_EQUAL(os_cond_destroy(bad), OS_EINVAL);
}

static void wrong_conds_are_refused(void)
{
    CHECK_EQUAL(os_cond_init(NULL), OS_EINVAL);
    set_stage_holding_a();
    CHECK_EQUAL(os_cond_wait(cond, MUTEX('B'), OS_FOREVER), OS_EPERM);
    CHECK_EQUAL(join(act(HIGH, "W")), OS_EPERM);
    CHECK_OK(destroy());
    check_unusable(cond);
    check_unusable(NULL);
    CHECK_OK(os_mutex_unlock(mutex));
}

void test_cond(void)
{
    RUN(signaller_that_preempts_at_the_unlock_is_heard);
    RUN(depth_of_a_recursive_mutex_outlasts_a_dead_owner);
    RUN(signaller_is_heard_wherever_it_preempts);
    RUN(broadcast_wakes_each_waiter_once);
    RUN(waiter_learns_what_became_of_the_mutex);
    RUN(wrong_conds_are_refused);
}
