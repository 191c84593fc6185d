/* Lesson 03: three tasks take turns, because each gives up the CPU of its own accord. */
#include "print.h"
#include "task.h"

#define WORKERS 3
#define ROUNDS 3

static unsigned turns;

static void worker(unsigned me)
{
    /* All workers run this code, but each has its own `me` and `round`. */
    for (unsigned round = 1; round <= ROUNDS; round++) {
        print("task %c: round %u\n", 'A' + me, round);
        check(turns % WORKERS == me, "the tasks run in turn");
        turns++;
        task_yield();
    }
}

int main(void)
{
    for (unsigned i = 0; i < WORKERS; i++)
        task_create(worker, i);
    task_wait_all();

    check(turns == WORKERS * ROUNDS, "every task had all its turns");
    print("main: %u turns, all in order\n", turns);
    return 0;
}
