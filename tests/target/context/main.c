/* What each task has to itself: registers, thread-local storage and a stack. */
#include <os/timer.h>

#include "check.h"
#include "suite.h"

static os_timer_t timer;
static void (*extra)(void);
static volatile unsigned strikes;

static void strike(void *arg)
{
    (void)arg;
    if (extra)
        extra();
    CHECK_OK(os_timer_start(&timer, OS_US(VIRTUAL_TIME ? 1 : 200) + ++strikes * 37 % 1500, 0));
}

void storm_start(void (*also)(void))
{
    extra = also;
    strikes = 0;
    CHECK_OK(os_timer_init(&timer, strike, NULL));
    CHECK_OK(os_timer_start(&timer, 0, 0));
}

unsigned storm_strikes(void)
{
    return strikes;
}

unsigned storm_stop(void)
{
    CHECK_OK(os_timer_stop(&timer));
    return strikes;
}

int main(void)
{
    test_registers();
    test_thread_local();
    test_stacks();
    return 0;
}
