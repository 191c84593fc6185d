/* Priority inheritance. actor.h explains the scripts. */
#include "actor.h"

static os_task_t *low, *medium, *high;

static void join_all(void)
{
    CHECK_OK(join(low));
    CHECK_OK(join(medium));
    CHECK_OK(join(high));
}

static void releasing_another_mutex_keeps_the_boost(void)
{
    set_stage();
    low = act(LOW, "AB.b.a2");
    high = act(HIGH, "A1a");
    proceed(low);
    CHECK_PRIORITY(low, HIGH);
    CHECK_EQUAL(info_of(low).base_priority, LOW);
    proceed(low);
    CHECK_NOTES("12");
    CHECK_OK(join(low));
    CHECK_OK(join(high));
}

static void boost_falls_to_what_is_still_due(void)
{
    set_stage();
    low = act(LOW, "ABC.a2.b4.c");
    medium = act(MEDIUM, "B3b");
    high = act(HIGH, "A1a");
    proceed(low);
    CHECK_NOTES("12");
    CHECK_PRIORITY(low, MEDIUM);
    proceed(low);
    CHECK_NOTES("34");
    CHECK_PRIORITY(low, LOW);
    proceed(low);
    join_all();
}

static void suspended_owner_resumes_ahead_of_the_middle(void)
{
    set_stage();
    low = act(LOW, "A.1a4");
    medium = act(MEDIUM, ".3");
    high = act(HIGH, "A2a");
    CHECK_EQUAL(info_of(low).state, OS_TASK_STATE_SUSPENDED);
    CHECK_OK(os_task_resume(medium));
    proceed(low);
    CHECK_NOTES("1234");
    join_all();
}

static void ready_owner_moves_ahead_of_the_middle(void)
{
    set_stage();
    low = act(LOW, "A.1a4");
    medium = act(MEDIUM, ".3");
    high = act(HIGH, ".A2a");
    CHECK_OK(os_task_resume(low));
    CHECK_OK(os_task_resume(medium));
    proceed(high);
    CHECK_NOTES("1234");
    join_all();
}

/* High waits for A, whose owner medium waits for B, whose owner low pauses. */
static void form_chain(const char *high_script)
{
    set_stage();
    low = act(LOW, "B.b");
    medium = act(MEDIUM, "ABba");
    CHECK_PRIORITY(low, MEDIUM);
    high = act(HIGH, high_script);
    CHECK_PRIORITY(medium, HIGH);
    CHECK_PRIORITY(low, HIGH);
}

static void check_chain_without_high(void)
{
    CHECK_PRIORITY(medium, MEDIUM);
    CHECK_PRIORITY(low, MEDIUM);
    proceed(low);
    CHECK_OK(join(low));
    CHECK_OK(join(medium));
}

static void chain_follows_a_time_out(void)
{
    form_chain("T");
    spin_for(2 * SOON); /* high has not run again yet, and must not need to */
    hurry(high);
    check_chain_without_high();
    CHECK_EQUAL(join(high), OS_ETIMEDOUT);
}

static void chain_follows_a_kill(void)
{
    form_chain("A");
    kill_and_join(high);
    check_chain_without_high();
}

static void chain_follows_a_destroy(void)
{
    form_chain("A");
    CHECK_OK(os_mutex_destroy(MUTEX('A')));
    CHECK_PRIORITY(medium, MEDIUM);
    CHECK_PRIORITY(low, MEDIUM);
    CHECK_OK(os_mutex_destroy(MUTEX('B')));
    CHECK_PRIORITY(low, LOW);
    proceed(low);
    CHECK_EQUAL(join(low), OS_EINVAL);
    CHECK_EQUAL(join(medium), OS_EDESTROYED);
    CHECK_EQUAL(join(high), OS_EDESTROYED);
}

static void chain_breaks_when_its_middle_is_killed(void)
{
    form_chain("A");
    kill_and_join(medium);
    CHECK_PRIORITY(low, LOW);
    CHECK_EQUAL(join(high), OS_EOWNERDEAD);
    proceed(low);
    CHECK_OK(join(low));
}

static void raise_high(void *unused)
{
    (void)unused;
    CHECK_OK(os_task_set_priority(high, OS_PRIORITY_MAX));
}

static void chain_follows_priority_changes(void)
{
    form_chain("Aa");
    in_handler(raise_high, NULL);
    CHECK_PRIORITY(low, OS_PRIORITY_MAX);
    CHECK_OK(os_task_set_priority(low, LOW - 1));
    CHECK_PRIORITY(low, OS_PRIORITY_MAX);
    CHECK_OK(os_task_set_priority(high, LOW));
    CHECK_PRIORITY(medium, MEDIUM);
    CHECK_PRIORITY(low, MEDIUM);
    CHECK_OK(os_task_set_priority(medium, LOW - 1));
    CHECK_PRIORITY(medium, LOW);
    CHECK_PRIORITY(low, LOW);
    CHECK_OK(os_task_set_priority(low, HIGH));
    CHECK_PRIORITY(low, HIGH);
    CHECK_PRIORITY(medium, LOW);
    proceed(low);
    join_all();
}

static void new_owner_inherits_from_those_still_waiting(void)
{
    set_stage();
    low = act(LOW, "A.a");
    medium = act(MEDIUM, "Aa");
    high = act(HIGH, "A.a");
    proceed(low);
    CHECK_OK(os_task_set_priority(high, LOW));
    CHECK_PRIORITY(high, MEDIUM);
    proceed(high);
    join_all();
}

static void boost_moves_a_waiter_up_its_queue(void)
{
    set_stage();
    medium = act(MEDIUM, "AW3a");
    low = act(LOW, "BAW1ab");
    high = act(HIGH, "B2b");
    CHECK_OK(os_cond_signal(&actors_cond));
    settle();
    CHECK_NOTES("12");
    CHECK_OK(os_cond_signal(&actors_cond));
    join_all();
    CHECK_NOTES("3");
}

static void cond_waiter_boosts_only_when_it_locks_again(void)
{
    set_stage();
    high = act(HIGH, "AW1a");
    low = act(LOW, "A.a2");
    CHECK_PRIORITY(low, LOW);
    CHECK_OK(os_cond_signal(&actors_cond));
    settle();
    CHECK_PRIORITY(low, HIGH);
    proceed(low);
    CHECK_NOTES("12");
    CHECK_OK(join(low));
    CHECK_OK(join(high));
}

static void cond_wait_gives_up_the_boost(void)
{
    set_stage();
    low = act(LOW, "A.Wa");
    high = act(HIGH, "Aa");
    proceed(low);
    CHECK_PRIORITY(low, LOW);
    CHECK_OK(join(high));
    CHECK_OK(os_cond_signal(&actors_cond));
    CHECK_OK(join(low));
}

void test_inheritance(void)
{
    RUN(releasing_another_mutex_keeps_the_boost);
    RUN(boost_falls_to_what_is_still_due);
    RUN(suspended_owner_resumes_ahead_of_the_middle);
    RUN(ready_owner_moves_ahead_of_the_middle);
    RUN(chain_follows_a_time_out);
    RUN(chain_follows_a_kill);
    RUN(chain_follows_a_destroy);
    RUN(chain_breaks_when_its_middle_is_killed);
    RUN(chain_follows_priority_changes);
    RUN(new_owner_inherits_from_those_still_waiting);
    RUN(boost_moves_a_waiter_up_its_queue);
    RUN(cond_waiter_boosts_only_when_it_locks_again);
    RUN(cond_wait_gives_up_the_boost);
}
