/* Work queues. */
#include <os/irq.h>
#include <os/work.h>

#include "suite.h"

static os_work_queue_t queue;
static os_work_t items[3];

static void note_letter(void *letter)
{
    CHECK(!os_irq_in_handler());
    note(*(const char *)letter);
}

static os_task_t *open_with_worker(int priority)
{
    CHECK_OK(os_work_queue_init(&queue));
    for (int i = 0; i < 3; i++)
        CHECK_OK(os_work_init(&items[i], note_letter, (void *)&"abc"[i]));
    return start(priority, os_work_queue_run, &queue);
}

static void close_and_join(os_task_t *worker)
{
    CHECK_OK(os_work_queue_destroy(&queue));
    CHECK_OK(join(worker));
}

static void submit_all(void *unused)
{
    (void)unused;
    for (int i = 0; i < 3; i++)
        CHECK_OK(os_work_submit(&queue, &items[i]));
    CHECK_EQUAL(os_work_submit(&queue, &items[0]), OS_EBUSY);
    note('h');
}

static void work_from_a_handler_runs_in_order_after_it(void)
{
    os_task_t *worker = open_with_worker(ABOVE_MAIN);

    in_handler(submit_all, NULL);
    CHECK_NOTES("habc");
    close_and_join(worker);
}

static void destroy_runs_what_was_not_cancelled(void)
{
    os_task_t *worker = open_with_worker(LOW);

    submit_all(NULL);
    CHECK_OK(os_work_cancel(&items[1]));
    CHECK_EQUAL(os_work_cancel(&items[1]), OS_ENOENT);
    close_and_join(worker);
    CHECK_NOTES("hac");
    CHECK_EQUAL(os_work_submit(&queue, &items[1]), OS_EINVAL);
    CHECK_EQUAL(os_work_queue_destroy(&queue), OS_EINVAL);
}

static void submit_again(void *left)
{
    note('r');
    CHECK_EQUAL(os_work_cancel(&items[0]), OS_ENOENT);
    if (--*(int *)left)
        CHECK_OK(os_work_submit(&queue, &items[0]));
}

static void item_that_submits_itself_goes_to_the_back(void)
{
    os_task_t *worker = open_with_worker(LOW);
    int left = 3;

    items[0] = (os_work_t)OS_WORK_INITIALIZER(submit_again, &left);
    submit_all(NULL);
    settle();
    CHECK_NOTES("hrbcrr");
    close_and_join(worker);
}

static void pause_worker(void *unused)
{
    (void)unused;
    CHECK_OK(os_task_suspend(os_task_self()));
}

static void second_worker_serves_while_the_first_is_busy(void)
{
    os_task_t *first = open_with_worker(HIGH);
    os_task_t *second = start(LOW, os_work_queue_run, &queue);

    CHECK_OK(os_work_init(&items[0], pause_worker, NULL));
    submit_all(NULL);
    settle();
    CHECK_NOTES("hbc");
    CHECK_OK(os_task_resume(first));
    close_and_join(first);
    CHECK_OK(join(second));
}

static void item_of_a_killed_worker_runs_with_the_next(void)
{
    os_task_t *first = open_with_worker(HIGH);
    os_task_t *second = start(LOW, os_work_queue_run, &queue);

    CHECK_OK(os_work_submit(&queue, &items[0]));
    kill_and_join(first);
    CHECK_OK(os_work_submit(&queue, &items[1]));
    settle();
    CHECK_NOTES("ab");
    close_and_join(second);
}

static void wrong_work_is_refused(void)
{
    queue = (os_work_queue_t)OS_WORK_QUEUE_INITIALIZER;
    CHECK_EQUAL(os_work_queue_init(NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_queue_run(NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_queue_destroy(NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_init(NULL, note_letter, NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_init(&items[0], NULL, NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_submit(NULL, &items[0]), OS_EINVAL);
    CHECK_EQUAL(os_work_submit(&queue, NULL), OS_EINVAL);
    CHECK_EQUAL(os_work_submit(&queue, &(os_work_t){0}), OS_EINVAL);
    CHECK_EQUAL(os_work_cancel(NULL), OS_EINVAL);
}

void test_work(void)
{
    RUN(work_from_a_handler_runs_in_order_after_it);
    RUN(destroy_runs_what_was_not_cancelled);
    RUN(item_that_submits_itself_goes_to_the_back);
    RUN(second_worker_serves_while_the_first_is_busy);
    RUN(item_of_a_killed_worker_runs_with_the_next);
    RUN(wrong_work_is_refused);
}
