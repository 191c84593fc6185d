/* Lesson 05: two tasks never yield, and yet each sees the other advance. */
#include "print.h"
#include "task.h"
#include "timer.h"
#include "trap.h"

#define STEPS 6
#define PATIENCE 500 /* ticks */

static volatile unsigned step;

/* A takes the even steps and B the odd ones, so neither gets on unless the other does. */
static void worker(unsigned me)
{
    for (unsigned mine = me; mine < STEPS; mine += 2) {
        unsigned since = ticks;

        while (step != mine) /* no task_yield() here: only an interrupt takes the CPU away */
            check(ticks - since < PATIENCE, "the other task gets the CPU");
        print("task %c: step %u\n", 'A' + me, mine);
        step = mine + 1;
    }
}

int main(void)
{
    trap_init();
    timer_init();
    task_create(worker, 0);
    task_create(worker, 1);
    task_wait_all();

    check(step == STEPS, "both tasks took all their steps");
    print("main: both advanced, and neither yielded\n");
    return 0;
}
