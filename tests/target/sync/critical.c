/* Critical sections and the scheduler lock. */
#include <os/console.h>
#include <os/irq.h>
#include <os/sched.h>
#include <os/work.h>

#include "suite.h"

static int sleep_and_note(void *letter)
{
    CHECK_OK(os_sleep(DISTANT(SOON)));
    return note_and_end(letter);
}

static void note_letter(void *letter)
{
    note_and_end(letter);
}

static void critical_section_defers_to_the_outermost_exit(void)
{
    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, note_letter, (void *)"h"));
    CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));

    os_critical_t outer = os_critical_enter();

    os_irq_raise();
    os_critical_exit(os_critical_enter());
    spin_for(OS_US(10));
    note('m');
    os_critical_exit(outer);
    spin_for(OS_US(10));
    CHECK_NOTES("mh");
    CHECK_OK(os_irq_detach(OS_IRQ_SOFTWARE));

    outer = os_critical_enter();

    os_task_t *urgent = spawn(ABOVE_MAIN, note_and_end, "u");

    os_critical_exit(os_critical_enter());
    note('m');
    os_critical_exit(outer);
    CHECK_NOTES("mu");
    CHECK_OK(join(urgent));
}

static void scheduler_lock_defers_tasks_but_not_handlers(void)
{
    os_task_t *sleeper = spawn(ABOVE_MAIN + 1, sleep_and_note, "s");

    CHECK_OK(os_sched_lock());
    CHECK_OK(os_sched_lock());

    os_task_t *urgent = spawn(ABOVE_MAIN, note_and_end, "u");

    in_handler(note_letter, (void *)"h");
    spin_for(2 * SOON);
    hurry(sleeper);
    os_critical_exit(os_critical_enter());
    CHECK_OK(os_sched_unlock());
    note('m');
    CHECK_OK(os_sched_unlock());
    CHECK_NOTES("hmsu");
    CHECK_OK(join(sleeper));
    CHECK_OK(join(urgent));
}

static void unlock_in_a_critical_section_defers_further(void)
{
    CHECK_OK(os_sched_lock());

    os_task_t *urgent = spawn(ABOVE_MAIN, note_and_end, "u");
    const os_critical_t entered = os_critical_enter();

    CHECK_OK(os_sched_unlock());
    note('m');
    os_critical_exit(entered);
    CHECK_NOTES("mu");
    CHECK_OK(join(urgent));
}

static void lock_from_handler(void *unused)
{
    (void)unused;
    CHECK_EQUAL(os_sched_lock(), OS_ECONTEXT);
    CHECK_EQUAL(os_sched_unlock(), OS_ECONTEXT);
}

static void scheduler_lock_has_limits(void)
{
    for (int i = 0; i < 250; i++)
        CHECK_OK(os_sched_lock());
    CHECK_EQUAL(os_sched_lock(), OS_EOVERFLOW);
    in_handler(lock_from_handler, NULL);
    for (int i = 0; i < 250; i++)
        CHECK_OK(os_sched_unlock());
    CHECK_EQUAL(os_sched_unlock(), OS_EPERM);
}

static int end_with_both_held(void *unused)
{
    (void)unused;
    (void)os_critical_enter();
    return os_sched_lock();
}

static void both_end_with_their_task(void)
{
    CHECK_OK(join(spawn(ABOVE_MAIN, end_with_both_held, NULL)));
    CHECK_OK(os_sleep(SOON));
}

static void suspend_interrupted(void *unused)
{
    (void)unused;
    CHECK_OK(os_task_suspend(os_task_self()));
}

static int get_suspended_under_lock(void *unused)
{
    CHECK_OK(os_sched_lock());
    in_handler(suspend_interrupted, unused);
    note('l');
    CHECK_OK(os_sched_unlock());
    note('r');
    return 0;
}

static void suspension_waits_for_the_scheduler_lock(void)
{
    os_task_t *task = spawn(ABOVE_MAIN, get_suspended_under_lock, NULL);

    CHECK_NOTES("l");
    CHECK_OK(os_task_resume(task));
    CHECK_NOTES("r");
    CHECK_OK(join(task));
}

/* waiting.c does the same for the objects. */
static void try_to_block(void *other)
{
    os_work_queue_t queue = OS_WORK_QUEUE_INITIALIZER;
    char byte;
    int read;

    CHECK_EQUAL(os_sleep(OS_SEC(1)), OS_ECONTEXT);
    CHECK_EQUAL(os_sleep_until(OS_FOREVER), OS_ECONTEXT);
    CHECK_EQUAL(os_task_yield(), OS_ECONTEXT);
    CHECK_EQUAL(os_task_join(other, NULL, OS_FOREVER), OS_ECONTEXT);
    CHECK_EQUAL(os_work_queue_run(&queue), OS_ECONTEXT);
    do /* past any input that has come, such as its end */
        read = os_console_read(&byte, 1, OS_FOREVER);
    while (read == 1);
    CHECK_EQUAL(read, OS_ECONTEXT);
    if (!os_irq_in_handler())
        CHECK_EQUAL(os_task_suspend(os_task_self()), OS_ECONTEXT);
}

static void other_blocking_calls_are_refused(void)
{
    os_task_t *other = spawn(LOW, note_and_end, "o");
    const os_critical_t entered = os_critical_enter();

    try_to_block(other);
    os_critical_exit(entered);
    CHECK_OK(os_sched_lock());
    try_to_block(other);
    CHECK_OK(os_sched_unlock());
    in_handler(try_to_block, other);
    note('m');
    CHECK_OK(join(other));
    CHECK_NOTES("mo");
}

void test_critical(void)
{
    RUN(critical_section_defers_to_the_outermost_exit);
    RUN(scheduler_lock_defers_tasks_but_not_handlers);
    RUN(unlock_in_a_critical_section_defers_further);
    RUN(scheduler_lock_has_limits);
    RUN(suspension_waits_for_the_scheduler_lock);
    RUN(both_end_with_their_task);
    RUN(other_blocking_calls_are_refused);
}
