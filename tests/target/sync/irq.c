/* Attaching, enabling and masking interrupts. */
#include <os/irq.h>
#include <os/timer.h>

#include "suite.h"

static void note_letter(void *letter)
{
    CHECK(os_irq_in_handler());
    note_and_end(letter);
}

/* An interrupt may take a moment to arrive. */
static void linger(void)
{
    spin_for(OS_US(10));
}

static void request_waits_while_masked(void)
{
    CHECK(!os_irq_in_handler());
    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, note_letter, (void *)"h"));
    CHECK_EQUAL(os_irq_attach(OS_IRQ_SOFTWARE, note_letter, (void *)"x"), OS_EBUSY);
    for (int round = 0; round < 2; round++) {
        os_irq_raise();
        os_irq_raise();
        linger();
        note('m');
        CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));
        linger();
        CHECK_NOTES("mh");
        CHECK_OK(os_irq_mask(OS_IRQ_SOFTWARE));
    }
    CHECK_OK(os_irq_detach(OS_IRQ_SOFTWARE));
}

static void detach_masks(void)
{
    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, note_letter, (void *)"x"));
    CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));
    CHECK_OK(os_irq_detach(OS_IRQ_SOFTWARE));
    os_irq_raise();
    linger();
    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, note_letter, (void *)"h"));
    linger();
    note('m');
    CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));
    linger();
    CHECK_NOTES("mh");
    CHECK_OK(os_irq_detach(OS_IRQ_SOFTWARE));
}

static void raise_again(void *left)
{
    note('(');
    if (--*(int *)left)
        os_irq_raise();
    linger();
    note(')');
}

static void handlers_do_not_nest(void)
{
    int left = 2;

    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, raise_again, &left));
    CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));
    os_irq_raise();
    linger();
    CHECK_NOTES("()()");
    CHECK_OK(os_irq_detach(OS_IRQ_SOFTWARE));
}

static void check_changes_give(unsigned irq, int expected)
{
    CHECK_EQUAL(os_irq_enable(irq), expected);
    CHECK_EQUAL(os_irq_mask(irq), expected);
    CHECK_EQUAL(os_irq_detach(irq), expected);
}

static void every_vacant_line_takes_a_handler(void)
{
    unsigned irq = 0;

    for (int result; (result = os_irq_attach(irq, note_letter, (void *)"x")) != OS_EINVAL; irq++) {
        if (result == OS_EBUSY)
            continue;
        CHECK_OK(os_irq_mask(irq));
        CHECK_OK(os_irq_detach(irq));
        check_changes_give(irq, OS_ENOENT);
    }
    CHECK(irq > 1);
    check_changes_give(irq, OS_EINVAL);
    check_changes_give(~0U, OS_EINVAL);
    CHECK_EQUAL(os_irq_attach(OS_IRQ_SOFTWARE, NULL, NULL), OS_EINVAL);
}

static void meddle_with_idle(void *timer)
{
    if (os_task_self()->priority >= OS_PRIORITY_MIN) { /* main() is not asleep yet */
        CHECK_OK(os_timer_start(timer, SOON, 0));
        return;
    }
    CHECK_EQUAL(os_task_suspend(os_task_self()), OS_EINVAL);
    CHECK_EQUAL(os_task_set_priority(os_task_self(), HIGH), OS_EINVAL);
    note('h');
}

static void handler_cannot_stop_or_raise_the_idle_task(void)
{
    os_timer_t timer;

    CHECK_OK(os_timer_init(&timer, meddle_with_idle, &timer));
    CHECK_OK(os_timer_start(&timer, SOON, 0));
    CHECK_OK(os_sleep(2 * SOON));
    CHECK_NOTES_SOON("h");
}

void test_irq(void)
{
    RUN(request_waits_while_masked);
    RUN(detach_masks);
    RUN(handlers_do_not_nest);
    RUN(every_vacant_line_takes_a_handler);
    RUN(handler_cannot_stop_or_raise_the_idle_task);
}
