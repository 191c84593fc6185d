/* See actor.h. */
#include "actor.h"

os_mutex_t mutexes[3];
os_cond_t actors_cond;

void set_stage(void)
{
    for (int letter = 'A'; letter <= 'C'; letter++)
        CHECK_OK(os_mutex_init(MUTEX(letter), 0));
    CHECK_OK(os_cond_init(&actors_cond));
}

void set_stage_holding_a(void)
{
    set_stage();
    CHECK_OK(os_mutex_lock(MUTEX('A'), OS_NO_WAIT));
}

static int perform(char step)
{
    if (step >= 'A' && step <= 'C')
        return os_mutex_lock(MUTEX(step), OS_FOREVER);
    if (step >= 'a' && step <= 'c')
        return os_mutex_unlock(&mutexes[step - 'a']);
    if (step == 'T')
        return os_mutex_lock(MUTEX('A'), DISTANT(SOON));
    if (step == 'W')
        return os_cond_wait(&actors_cond, MUTEX('A'), OS_FOREVER);
    if (step == '.')
        return os_task_suspend(os_task_self());
    note(step);
    return OS_OK;
}

static int follow(void *script)
{
    int result = OS_OK;

    for (const char *step = script; *step && result == OS_OK; step++)
        result = perform(*step);
    return result;
}

os_task_t *act(int priority, const char *script)
{
    return start(priority, follow, script);
}

void proceed(os_task_t *actor)
{
    CHECK_OK(os_task_resume(actor));
    settle();
}
