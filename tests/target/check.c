/* See check.h. */
#include "check.h"

#include <os/block.h>
#include <os/console.h>
#include <os/irq.h>
#include <os/malloc.h>
#include <os/page.h>
#include <os/system.h>

#include "kernel/sched/wait.h"
#include "lib/string.h"

/* Of a millisecond or more each. This only ends a hang. */
enum { MOST_NAPS = 30000 };

static const char *running;
static char notes[48];
static unsigned note_count;

void check_failed(int line, const char *what)
{
    os_printf("FAIL %s: line %d: %s\n", running, line, what);
    os_system_exit(1);
}

void check_equal(int line, const char *what, int64_t actual, int64_t expected)
{
    if (actual == expected)
        return;
    os_printf("got %lld, expected %lld\n", (long long)actual, (long long)expected);
    check_failed(line, what);
}

void check_nap(int line, const char *what, unsigned naps)
{
    if (VIRTUAL_TIME || naps == MOST_NAPS)
        check_failed(line, what);
    CHECK_OK(os_sleep(OS_MS(1)));
}

void note(char letter)
{
    const unsigned at = __atomic_fetch_add(&note_count, 1, __ATOMIC_RELAXED);

    CHECK(at < sizeof notes - 1);
    notes[at] = letter;
}

int note_and_end(void *letter)
{
    note(*(const char *)letter);
    return 0;
}

void await_notes(size_t count)
{
    CHECK_SOON(VIRTUAL_TIME || strlen(notes) >= count);
}

void check_notes(int line, const char *expected)
{
    if (strcmp(notes, expected) != 0) {
        os_printf("got \"%s\", expected \"%s\"\n", notes, expected);
        check_failed(line, "the order of events");
    }
    memset(notes, 0, note_count);
    note_count = 0;
}

size_t free_bytes(void)
{
    os_page_stats_t pages;
    os_block_stats_t blocks;

    os_malloc_trim();
    os_page_stats(&pages);
    os_block_stats(&blocks);
    return pages.free * os_page_size() + blocks.free * OS_BLOCK_SIZE;
}

static unsigned task_count(void)
{
    os_task_info_t info = {0};
    unsigned count = 0;

    while (os_task_next(info.id, &info) == OS_OK)
        count++;
    return count;
}

void check_run(const char *name, void (*test)(void), unsigned affinity)
{
    CHECK_OK(os_task_set_affinity(os_task_self(), affinity));

    const size_t bytes = free_bytes();
    const unsigned tasks = task_count();

    running = name;
    test();
    CHECK_NOTES("");
    if (affinity == OS_CPU_ANY) /* a detached task may still be on its way out */
        CHECK_SOON(task_count() == tasks);
    CHECK_EQUAL(task_count(), tasks);
    CHECK_EQUAL(free_bytes(), bytes);
    CHECK_EQUAL(os_task_priority(os_task_self()), OS_PRIORITY_MAIN);
    os_printf("ok %s\n", name);
}

os_task_t *spawn_with(os_task_config_t config)
{
    os_task_t *task;

    if (config.affinity == OS_CPU_ANY)
        config.affinity = os_task_self()->affinity;
    CHECK_OK(os_task_create(&task, &config));
    return task;
}

os_task_t *spawn(int priority, int (*entry)(void *), const void *arg)
{
    return spawn_with((os_task_config_t){.entry = entry, .arg = (void *)arg, .priority = priority});
}

int join(os_task_t *task)
{
    int status;

    CHECK_OK(os_task_join(task, &status, OS_SEC(30)));
    return status;
}

void settle(void)
{
    os_task_t *self = os_task_self();
    const int priority = info_of(self).base_priority;

    CHECK_OK(os_task_set_priority(self, OS_PRIORITY_MIN));
    CHECK_OK(os_task_set_priority(self, priority));
}

void hurry(os_task_t *task)
{
    if (VIRTUAL_TIME)
        return;

    const irq_state_t irq = sched_enter();

    if (timeout_is_pending(&task->timeout)) {
        timeout_cancel(&task->timeout);
        timeout_add(&task->timeout, os_time_now());
    }
    while (timeout_is_pending(&task->timeout))
        lock_breathe(&sched_lock, irq);
    sched_leave(irq, OS_OK);
}

void spin_for(os_time_t duration)
{
    const os_time_t end = os_time_now() + duration;

    while (os_time_now() < end) {
        /* Reading the clock is slow to emulate. */
        for (volatile int i = 0; i < 100; i++) {
        }
    }
}

struct handler_call {
    void (*function)(void *);
    void *arg;
    volatile bool done;
};

static void run_call(void *arg)
{
    struct handler_call *call = arg;

    os_irq_detach(OS_IRQ_SOFTWARE);
    call->function(call->arg);
    call->done = true;
}

void in_handler(void (*function)(void *), void *arg)
{
    struct handler_call call = {function, arg, false};

    CHECK_OK(os_irq_attach(OS_IRQ_SOFTWARE, run_call, &call));
    CHECK_OK(os_irq_enable(OS_IRQ_SOFTWARE));
    os_irq_raise();
    while (!call.done) {
    }
}

os_task_info_t info_of(os_task_t *task)
{
    os_task_info_t info;

    CHECK_OK(os_task_info(task, &info));
    return info;
}
