/* Mutexes: misuse, recursion and owners that end. actor.h explains the scripts. */
#include "actor.h"

static os_mutex_t *const mutex = MUTEX('A');

static int pass_through(os_time_t timeout)
{
    const int result = os_mutex_lock(mutex, timeout);

    if (result == OS_OK)
        CHECK_OK(os_mutex_unlock(mutex));
    return result;
}

static void let_through(void)
{
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(os_mutex_lock(mutex, DISTANT(OS_SEC(1))));
}

static int destroy(void)
{
    return os_mutex_destroy(mutex);
}

const struct kind mutex_kind = {"a mutex", set_stage_holding_a, pass_through,       let_through,
                                destroy,   .forgets = true,     .tasks_only = true, .owned = true};

static void misuse_from_handler(void *unused)
{
    (void)unused;
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_ECONTEXT);
    CHECK_EQUAL(os_mutex_destroy(mutex), OS_ECONTEXT);
    CHECK_EQUAL(os_mutex_lock(MUTEX('B'), OS_NO_WAIT), OS_ECONTEXT);
}

static void misuse_changes_nothing(void)
{
    set_stage_holding_a();
    CHECK_EQUAL(os_mutex_lock(mutex, OS_FOREVER), OS_EDEADLOCK);
    CHECK_EQUAL(os_mutex_lock(mutex, OS_NO_WAIT), OS_EDEADLOCK);
    CHECK_EQUAL(join(act(HIGH, "a")), OS_EPERM);
    in_handler(misuse_from_handler, NULL);

    os_task_t *locked_out = act(HIGH, "BbT");

    CHECK_OK(os_sleep(2 * SOON));
    hurry(locked_out);
    CHECK_EQUAL(join(locked_out), OS_ETIMEDOUT);
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
    CHECK_OK(join(act(HIGH, "Aa")));
}

static void cycle_is_refused_and_changes_nothing(void)
{
    set_stage_holding_a();

    os_task_t *low = act(LOW, "BAab");
    os_task_t *medium = act(MEDIUM, "CBbc");

    CHECK_EQUAL(os_mutex_lock(MUTEX('B'), OS_FOREVER), OS_EDEADLOCK);
    CHECK_EQUAL(os_mutex_lock(MUTEX('C'), SOON), OS_EDEADLOCK);
    CHECK_EQUAL(os_task_join(medium, NULL, OS_FOREVER), OS_EDEADLOCK);
    CHECK_PRIORITY(low, MEDIUM);
    CHECK_PRIORITY(medium, MEDIUM);
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(join(low));
    CHECK_OK(join(medium));
}

static void recursive_mutex_is_free_at_the_last_unlock(void)
{
    CHECK_OK(os_mutex_init(mutex, OS_MUTEX_RECURSIVE));

    os_task_t *owner = act(LOW, "AAA.aa.a2");
    os_task_t *waiter = act(HIGH, "A1a");

    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
    proceed(owner);
    CHECK_PRIORITY(owner, HIGH);
    CHECK_NOTES("");
    proceed(owner);
    CHECK_NOTES("12");
    CHECK_OK(join(owner));
    CHECK_OK(join(waiter));
}

static void recursion_has_a_limit(void)
{
    long depth = 0;

    *mutex = (os_mutex_t)OS_MUTEX_INITIALIZER(OS_MUTEX_RECURSIVE);
    while (depth < 100000 && os_mutex_lock(mutex, OS_NO_WAIT) == OS_OK)
        depth++;
    CHECK_EQUAL(os_mutex_lock(mutex, OS_NO_WAIT), OS_EOVERFLOW);
    while (depth--)
        CHECK_OK(os_mutex_unlock(mutex));
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
}

static void check_told_once(os_mutex_t *orphan)
{
    CHECK_EQUAL(os_mutex_lock(orphan, DISTANT(OS_SEC(1))), OS_EOWNERDEAD);
    CHECK_OK(os_mutex_unlock(orphan));
    CHECK_EQUAL(os_mutex_unlock(orphan), OS_EPERM);
    CHECK_OK(os_mutex_lock(orphan, OS_NO_WAIT));
    CHECK_OK(os_mutex_unlock(orphan));
}

static void owner_ends_without_a_waiter(void)
{
    set_stage();
    CHECK_OK(os_mutex_init(mutex, OS_MUTEX_RECURSIVE));
    CHECK_OK(join(act(LOW, "AAB")));
    kill_and_join(act(LOW, "C."));
    CHECK_EQUAL(os_mutex_unlock(mutex), OS_EPERM);
    for (int letter = 'A'; letter <= 'C'; letter++)
        check_told_once(MUTEX(letter));
}

static void owner_ends_and_only_the_next_waiter_is_told(void)
{
    set_stage();
    CHECK_OK(os_mutex_init(mutex, OS_MUTEX_RECURSIVE));

    os_task_t *owner = act(LOW, "AA.");
    os_task_t *later = act(MEDIUM, "Aa");

    CHECK_OK(os_task_resume(owner));
    CHECK_EQUAL(os_mutex_lock(mutex, DISTANT(OS_SEC(1))), OS_EOWNERDEAD);
    CHECK_OK(os_mutex_unlock(mutex));
    CHECK_OK(join(later));
    CHECK_OK(join(owner));
}

static void heir_killed_before_it_runs_passes_the_news_on(void)
{
    set_stage();

    os_task_t *owner = act(LOW, "AB.");
    os_task_t *heir = act(HIGH, "A");
    os_task_t *other = act(MEDIUM, "B");

    kill_and_join(owner);
    kill_and_join(heir);
    check_told_once(mutex);
    CHECK_EQUAL(join(other), OS_EOWNERDEAD);
}

static void check_unusable(os_mutex_t *bad)
{
    CHECK_EQUAL(os_mutex_lock(bad, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_mutex_unlock(bad), OS_EINVAL);
    CHECK_EQUAL(os_mutex_destroy(bad), OS_EINVAL);
    CHECK_EQUAL(os_cond_wait(&actors_cond, bad, OS_FOREVER), OS_EINVAL);
}

static void wrong_mutexes_are_refused(void)
{
    CHECK_EQUAL(os_mutex_init(NULL, 0), OS_EINVAL);
    CHECK_EQUAL(os_mutex_init(mutex, 1U << 16), OS_EINVAL);
    set_stage_holding_a();
    CHECK_OK(destroy());
    check_unusable(mutex);
    check_unusable(NULL);
}

void test_mutex(void)
{
    RUN(misuse_changes_nothing);
    RUN(cycle_is_refused_and_changes_nothing);
    RUN(recursive_mutex_is_free_at_the_last_unlock);
    RUN(recursion_has_a_limit);
    RUN(owner_ends_without_a_waiter);
    RUN(owner_ends_and_only_the_next_waiter_is_told);
    RUN(heir_killed_before_it_runs_passes_the_news_on);
    RUN(wrong_mutexes_are_refused);
}
