/* Semaphores. */
#include <os/sem.h>

#include "suite.h"

static os_sem_t sem;

static void open_empty(void)
{
    CHECK_OK(os_sem_init(&sem, 0, OS_SEM_NO_LIMIT));
}

static int take(os_time_t timeout)
{
    return os_sem_take(&sem, timeout);
}

static void give(void)
{
    CHECK_OK(os_sem_give(&sem));
}

static int destroy(void)
{
    return os_sem_destroy(&sem);
}

const struct kind sem_kind = {"a token", open_empty, take, give, .destroy = destroy};

static void sem_counts_up_to_its_limit(void)
{
    sem = (os_sem_t)OS_SEM_INITIALIZER(1, 2);
    give();
    CHECK_EQUAL(os_sem_give(&sem), OS_EOVERFLOW);
    CHECK_EQUAL(os_sem_count(&sem), 2);
    CHECK_OK(take(OS_FOREVER));
    CHECK_OK(take(OS_NO_WAIT));
    CHECK_EQUAL(take(OS_NO_WAIT), OS_ETIMEDOUT);
    CHECK_OK(os_sem_init(&sem, OS_SEM_NO_LIMIT, OS_SEM_NO_LIMIT));
    CHECK_EQUAL(os_sem_give(&sem), OS_EOVERFLOW);
}

static int take_one(void *unused)
{
    (void)unused;
    return take(OS_FOREVER);
}

static void token_cannot_be_stolen_from_a_waiter(void)
{
    open_empty();

    os_task_t *task = start(LOW, take_one, NULL);

    CHECK_OK(os_task_suspend(task));
    give();
    CHECK_EQUAL(take(OS_NO_WAIT), OS_ETIMEDOUT);
    CHECK_EQUAL(os_task_join(task, NULL, SOON), OS_ETIMEDOUT);
    CHECK_OK(os_task_resume(task));
    CHECK_OK(join(task));
}

static void check_unusable(os_sem_t *bad)
{
    CHECK_EQUAL(os_sem_take(bad, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_sem_give(bad), OS_EINVAL);
    CHECK_EQUAL(os_sem_destroy(bad), OS_EINVAL);
    CHECK_EQUAL(os_sem_count(bad), 0);
}

static void wrong_sems_are_refused(void)
{
    CHECK_EQUAL(os_sem_init(NULL, 0, 1), OS_EINVAL);
    CHECK_EQUAL(os_sem_init(&sem, 0, 0), OS_EINVAL);
    CHECK_EQUAL(os_sem_init(&sem, 2, 1), OS_EINVAL);
    CHECK_OK(os_sem_init(&sem, 1, 2));
    CHECK_OK(destroy());
    check_unusable(&sem);
    check_unusable(&(os_sem_t){0});
    check_unusable(NULL);
}

void test_sem(void)
{
    RUN(sem_counts_up_to_its_limit);
    RUN(token_cannot_be_stolen_from_a_waiter);
    RUN(wrong_sems_are_refused);
}
