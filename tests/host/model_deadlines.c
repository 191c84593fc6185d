/* The radix heap against a plain array: time-outs come in order, never early, and all of them. */
#include <assert.h>
#include <stdlib.h>

#include "kernel/sched/deadlines.c" /* NOLINT(bugprone-suspicious-include) */

enum { COUNT = 200, ROUNDS = 200000 };

static struct deadlines deadlines;
static struct os_timeout timeouts[COUNT];
static os_time_t now;

static os_time_t earliest(void)
{
    os_time_t first = OS_FOREVER;

    for (int i = 0; i < COUNT; i++) {
        if (timeouts[i].link.next && timeouts[i].deadline < first)
            first = timeouts[i].deadline;
    }
    return first;
}

static void step(void)
{
    const os_time_t first = earliest();
    const struct os_timeout *due = deadlines_step(&deadlines);

    assert(!due || (due->deadline == first && first <= now));
}

static void add_or_remove(struct os_timeout *timeout)
{
    if (timeout->link.next) {
        deadlines_remove(&deadlines, timeout);
    } else {
        timeout->deadline = now + 1 + ((os_time_t)rand() << 14 >> rand() % 45);
        deadlines_add(&deadlines, timeout);
    }
}

int main(int argc, char **argv)
{
    srand(argc > 1 ? (unsigned)strtoul(argv[1], NULL, 0) : 1);
    deadlines_init(&deadlines);
    for (int round = 0; round < ROUNDS; round++) {
        const os_time_t next = deadlines_next(&deadlines);

        assert(next <= earliest());
        if (rand() % 3 == 0 || next == OS_FOREVER)
            add_or_remove(&timeouts[rand() % COUNT]);
        else if (next <= now)
            step();
        else if (rand() % 4 == 0)
            now = next + rand() % 100;
    }
    now = OS_FOREVER;
    for (int steps = 0; deadlines_next(&deadlines) != OS_FOREVER; steps++) {
        assert(steps < 64 * COUNT);
        step();
    }
    assert(earliest() == OS_FOREVER);
    return 0;
}
