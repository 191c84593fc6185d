/* Lesson 06: two tasks add to one counter, first without a lock and then with one. */
#include "print.h"
#include "spinlock.h"
#include "task.h"
#include "timer.h"
#include "trap.h"

/* A run lasts until this many ticks have hit the middle of an update, however fast the host. */
#define HITS 10

static volatile unsigned long counter;
static struct spinlock counter_lock;
static bool use_lock;

/* Each task writes only its own element, so these are right even without a lock. */
static volatile unsigned long updates[2];
static volatile unsigned hits[2];

/* counter++ in slow motion. Returns whether a tick came between the read and the write. */
static bool add_one(void)
{
    unsigned long value = counter;
    unsigned before = ticks;

    for (volatile unsigned work = 0; work < 100; work++)
        continue;
    bool hit = ticks != before;
    counter = value + 1;
    return hit;
}

static void worker(unsigned me)
{
    while (hits[0] + hits[1] < HITS) {
        if (use_lock)
            spin_lock(&counter_lock);
        bool hit = add_one();
        if (use_lock)
            spin_unlock(&counter_lock);
        hits[me] += hit;
        updates[me]++;
    }
}

/* Returns how many updates were lost. */
static unsigned long race(bool locked)
{
    use_lock = locked;
    counter = updates[0] = updates[1] = 0;
    hits[0] = hits[1] = 0;
    task_create(worker, 0);
    task_create(worker, 1);
    task_wait_all();

    unsigned long made = updates[0] + updates[1];
    print("%s: %lu updates, counter %lu, lost %lu\n", locked ? "with the lock" : "without a lock",
          made, counter, made - counter);
    return made - counter;
}

int main(void)
{
    trap_init();
    timer_init();
    check(race(false) > 0, "updates are lost without a lock");
    check(race(true) == 0, "no update is lost with the lock");
    return 0;
}
