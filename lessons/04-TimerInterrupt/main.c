/* Lesson 04: main() sleeps, and a counter that it never writes goes up all the same. */
#include "print.h"
#include "riscv.h"
#include "timer.h"
#include "trap.h"

#define TICKS 5

int main(void)
{
    uint64_t start = timer_now();

    trap_init();
    timer_init();
    for (unsigned tick = 1; tick <= TICKS; tick++) {
        while (ticks < tick)
            wait_for_interrupt();
        print("tick %u\n", tick);
    }

    check(timer_now() - start >= TICKS * TICK_LENGTH, "no tick comes early");
    print("main: woken by the timer %u times\n", TICKS);
    return 0;
}
