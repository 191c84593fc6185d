/* Where time meets the hardware: its interrupts, the width of its counter, and its rate. */
#include <os/sem.h>
#include <os/timer.h>

#include "check.h"
#include "kernel/sched/clock.h"
#include "suite.h"

static volatile unsigned interrupts, calls;
static volatile uint64_t set_for, fired_for;
static uint64_t ticks_to_wake; /* at the hardware's true rate */

/* The linker's names for both ends of what app.mk wraps. */
void real_interrupt(void) __asm__("__real_timeout_interrupt");
void count_interrupt(void) __asm__("__wrap_timeout_interrupt");
void real_set(uint64_t ticks) __asm__("__real_arch_timer_set");
void record_set(uint64_t ticks) __asm__("__wrap_arch_timer_set");

/* No interrupt may come before its time, in any of the cases. */
void count_interrupt(void)
{
    CHECK_TIMELY(arch_clock() >= set_for);
    interrupts++;
    fired_for = set_for;
    real_interrupt();
}

void record_set(uint64_t ticks)
{
    set_for = ticks;
    real_set(ticks);
}

static void count(void *arg)
{
    (void)arg;
    calls++;
}

/* The one interrupt is that which ends the sleep. A slow host may let a cancelled one through. */
static void check_idle(void)
{
    interrupts = 0;
    CHECK_OK(os_sleep(BRIEF(OS_SEC(100))));
    CHECK(interrupts <= 1 + os_cpu_count());
    CHECK_TIMELY(interrupts == 1);
}

static int take(void *sem)
{
    return os_sem_take(sem, DISTANT(OS_SEC(1)));
}

static void idle_system_takes_no_timer_interrupts(void)
{
    os_sem_t sem = OS_SEM_INITIALIZER(0, 1);
    os_timer_t timer;

    check_idle();

    os_task_t *waiter = spawn(ABOVE_MAIN, take, &sem);

    CHECK_OK(os_sem_give(&sem));
    CHECK_OK(join(waiter));
    check_idle();

    CHECK_OK(os_timer_init(&timer, count, NULL));
    CHECK_OK(os_timer_start(&timer, OS_MS(1), OS_MS(1)));
    CHECK_OK(os_timer_stop(&timer));
    check_idle();

    os_task_t *sliced = spawn_with(
        (os_task_config_t){.entry = note_and_end, .arg = (void *)"s", .time_slice = OS_MS(1)});

    check_idle();
    join(sliced);
    CHECK_NOTES("s");
}

static void stopped_timer_leaves_no_request(void)
{
    CHECK_OK(os_sleep(OS_MS(1)));
#if defined(__riscv) && RISCV_PAGING
    CHECK_TIMELY(!(csr_read(sip) & 1 << CAUSE_TIMER));
#endif
}

static uint64_t next_wrap(void)
{
    return (arch_clock() | UINT32_MAX) + 1;
}

static void clock_is_steady_across_32_bits(void)
{
    for (int phase = 0; phase < 40; phase++) {
        const uint64_t wrap = next_wrap();

        CHECK_OK(os_sleep_until(clock_to_ns(wrap - 2) - OS_US(5)));
        for (volatile int i = 0; i < phase; i++) {
        }
        for (uint64_t last = arch_clock(), now; last < wrap + 2; last = now) {
            now = arch_clock();
            CHECK(now - last < 1000);
        }
    }
}

static void no_event_is_lost_or_added_across_32_bits(void)
{
    os_timer_t timer;

    CHECK_OK(os_timer_init(&timer, count, NULL));
    for (int ticks = -1; ticks <= 1; ticks++) {
        const os_time_t middle = clock_to_ns(next_wrap() + ticks);

        calls = 0;
        CHECK_OK(os_timer_start_at(&timer, middle - OS_MS(5), OS_MS(1)));
        CHECK_OK(os_sleep_until(middle + OS_US(5500)));
        CHECK_OK(os_timer_stop(&timer));
        CHECK_EQUAL(calls, 11);
    }
}

static void three_hours_are_exact(void)
{
    const os_time_t three_hours = OS_SEC(3 * 3600), start = os_time_now();

    CHECK_EQUAL(three_hours, 10800000000000);
    CHECK_EQUAL(clock_to_ticks(three_hours), 10800 * clock_to_ticks(OS_SEC(1)));
    CHECK_EQUAL(clock_to_ns(clock_to_ticks(three_hours)), three_hours);
    CHECK_OK(os_sleep(three_hours));

    const os_time_t late = os_time_now() - start - three_hours;

    CHECK(late >= 0 && late < clock_to_ns(ticks_to_wake));
}

static int sleep_for(void *duration)
{
    return os_sleep(*(const os_time_t *)duration);
}

/*
 * Waking takes long enough to hide an error of one tick, so this looks at what the timer is set
 * for. The tick in which the sleep began may have been all but over.
 */
static void no_sleep_ends_early_at_32768_hz(void)
{
    timebase_init(&clock_timebase, 32768);
    CHECK_EQUAL(os_time_resolution(), 30518);
    CHECK_EQUAL(clock_to_ticks(OS_SEC(3 * 3600)), 10800 * 32768);
    for (os_time_t duration = 1; duration < OS_SEC(20); duration += duration / 4 + 1) {
        const uint64_t start = arch_clock();

        CHECK_OK(os_sleep(duration));
        CHECK((os_time_t)(arch_clock() - start - 1) * OS_SEC(1) >= duration * 32768);
    }
    for (os_time_t ms = 1000; ms < 1200; ms++) {
        const os_time_t deadline = (os_time_now() / OS_SEC(1) + 1) * OS_SEC(1) + OS_MS(ms);

        CHECK_OK(os_sleep_until(deadline));
        CHECK_EQUAL(fired_for, (deadline / OS_MS(1) * 32768 + 999) / 1000);
    }
    three_hours_are_exact();
}

static void huge_time_outs_saturate(void)
{
    static const os_time_t huge[] = {OS_FOREVER, OS_FOREVER - 1, OS_FOREVER / 2 + 1};

    for (size_t i = 0; i < ARRAY_SIZE(huge); i++) {
        os_task_t *task = spawn(LOW, sleep_for, &huge[i]);

        settle();
        check_idle();
        CHECK_EQUAL(info_of(task).state, OS_TASK_STATE_WAITING);
        CHECK_OK(os_task_kill(task));
        CHECK_EQUAL(os_task_join(task, NULL, huge[i]), OS_EKILLED);
        CHECK_OK(os_task_join(spawn(LOW, note_and_end, "j"), NULL, huge[i]));
        CHECK_NOTES("j");
    }
}

static os_time_t idle_time(void)
{
    os_task_info_t idle;

    CHECK_OK(os_task_next(0, &idle));
    return idle.cpu_time;
}

static void cpu_time_outlasts_a_word_of_the_clock(void)
{
    const os_time_t stretch = clock_to_ns(UINT64_C(5) << 31);
    const os_time_t idle_before = idle_time();

    os_sleep(stretch);
    CHECK(idle_time() - idle_before > stretch - OS_MS(1));
    CHECK(idle_time() - idle_before < stretch + OS_MS(1));

    /* To the kernel this is a task that keeps the CPU, with no time-out to interrupt it. */
    const os_time_t start = os_time_now(), own_before = info_of(os_task_self()).cpu_time;

    while (sizeof(uintptr_t) == 4 && os_time_now() - start < stretch)
        arch_wait_for_interrupt();

    const os_time_t own = info_of(os_task_self()).cpu_time - own_before;

    CHECK(own > os_time_now() - start - OS_MS(1));
}

void test_hardware(void)
{
    ticks_to_wake = clock_to_ticks(OS_US(20)) + 3;
    RUN(idle_system_takes_no_timer_interrupts);
    RUN(stopped_timer_leaves_no_request);
    RUN(huge_time_outs_saturate);
    if (!VIRTUAL_TIME)
        return; /* the rest sleep for minutes or hours */
    RUN(clock_is_steady_across_32_bits);
    RUN(no_event_is_lost_or_added_across_32_bits);
    RUN(three_hours_are_exact);
    RUN(cpu_time_outlasts_a_word_of_the_clock);
    RUN(no_sleep_ends_early_at_32768_hz);
}
