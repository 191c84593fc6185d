/* Registers survive interrupts, preemption and yields. */
#include "registers.h"

#include <os/sem.h>

#include "check.h"
#include "kernel/arch/arch.h"
#include "suite.h"

enum { LITTLE_RAM = CONFIG_PAGE_SHIFT < 12 };
enum { ROUNDS = 700, STACK = ARCH_MIN_STACK + (LITTLE_RAM ? 72 : 128) * sizeof(uintptr_t) };

static os_sem_t wake_up;
static volatile bool finished;
static volatile int preemptions;

static bool interrupts_are_on(void)
{
    const irq_state_t irq = arch_irq_save();

    arch_irq_restore(irq);
    return arch_irq_were_on(irq);
}

static uintptr_t next_seed(uintptr_t seed)
{
    return seed * (uintptr_t)6364136223846793005ULL + 1;
}

/* In the host's time there is no telling how many rounds that takes. */
static bool storm_was_enough(void)
{
    return preemptions > 10 && storm_strikes() > 30;
}

static int hold_and_yield(void *fp)
{
    uintptr_t seed = (uintptr_t)os_task_self();

    for (int round = 0; round < ROUNDS || !(VIRTUAL_TIME || storm_was_enough()); round++) {
        seed = next_seed(seed);
        CHECK_EQUAL(registers_changed(seed, fp, NULL), 0);
        CHECK_EQUAL(registers_changed(~seed, fp, os_task_yield), 0);
        CHECK(interrupts_are_on());
    }
    return 0;
}

static int await_handler(void)
{
    return os_sem_take(&wake_up, OS_MS(1));
}

static int preempt(void *fp)
{
    for (uintptr_t seed = 1; !finished; seed = next_seed(seed), preemptions++) {
        CHECK_EQUAL(registers_changed(seed, fp, await_handler), 0);
        CHECK(interrupts_are_on());
    }
    return 0;
}

static void wake_now_and_then(void)
{
    static unsigned calls;

    if (++calls % 3 == 0)
        os_sem_give(&wake_up);
}

static void use_fp_and_wake(void)
{
    fp_scribble();
    wake_now_and_then();
}

static os_task_t *start(int priority, int (*entry)(void *), bool fp)
{
    return spawn_with((os_task_config_t){
        .entry = entry, .arg = (void *)(uintptr_t)fp, .priority = priority, .stack_size = STACK});
}

/* Two tasks with FP and one without, so that every kind of switch takes place. */
static void run_storm(void (*handler)(void), bool preempter_uses_fp)
{
    finished = false;
    preemptions = 0;
    CHECK_OK(os_sem_init(&wake_up, 0, 1));

    os_task_t *preempter = start(HIGH, preempt, preempter_uses_fp);
    os_task_t *holders[3];

    for (int i = 0; i < 3; i++)
        holders[i] = start(LOW, hold_and_yield, i > 0);
    storm_start(handler);
    for (int i = 0; i < 3; i++)
        join(holders[i]);
    finished = true;
    join(preempter);
    storm_stop();
    CHECK(storm_was_enough());
}

static void registers_survive_a_fast_timer_and_yields(void)
{
    run_storm(wake_now_and_then, false);
    run_storm(wake_now_and_then, true);
}

static void registers_survive_a_handler_that_uses_fp(void)
{
    run_storm(use_fp_and_wake, false);
    run_storm(use_fp_and_wake, true);
}

static int move_on(void)
{
    return os_task_set_affinity(os_task_self(), OS_CPU((os_cpu_self() + 1) % os_cpu_count()));
}

static int hold_and_move(void *fp)
{
    for (uintptr_t round = 0; round < 20; round++)
        CHECK_EQUAL(registers_changed(next_seed((uintptr_t)os_task_self() + round), fp, move_on),
                    0);
    return 0;
}

static void registers_follow_a_task_to_another_cpu(void)
{
    os_task_t *movers[3];

    for (int i = 0; i < 3; i++)
        movers[i] = start(LOW, hold_and_move, i > 0);
    for (int i = 0; i < 3; i++)
        join(movers[i]);
}

static int use_fresh_fpu(void *arg)
{
    volatile double third = 1;

    (void)arg;
    third /= 3;
    return third * 3 == 1;
}

static int inspect_then_soil(void *arg)
{
    (void)arg;
    CHECK(interrupts_are_on());
    CHECK_EQUAL(fp_leftovers(), 0);
    fp_scribble();
    return 0;
}

/* After a task that was switched out, one that ended, and a handler. */
static void fpu_is_clean_in_a_new_task(void)
{
    fp_scribble();
    join(spawn(ABOVE_MAIN, inspect_then_soil, NULL));

    os_task_t *first = spawn(LOW, inspect_then_soil, NULL);
    os_task_t *second = spawn(LOW, inspect_then_soil, NULL);

    storm_start(fp_scribble);
    join(second);
    join(first);
    storm_stop();
    CHECK(join(spawn(LOW, use_fresh_fpu, NULL)));
}

static int suspend_self(void *arg)
{
    (void)arg;
    CHECK_OK(os_task_suspend(os_task_self()));
    return interrupts_are_on();
}

static void resume(void *task)
{
    CHECK_OK(os_task_resume(task));
}

static void task_resumed_by_a_handler_has_interrupts_on(void)
{
    os_task_t *task = spawn(ABOVE_MAIN, suspend_self, NULL);

    in_handler(resume, task);
    CHECK(join(task));
    CHECK(interrupts_are_on());
}

void test_registers(void)
{
    RUN(registers_survive_a_fast_timer_and_yields);
    RUN(registers_survive_a_handler_that_uses_fp);
    RUN(registers_follow_a_task_to_another_cpu);
    RUN(fpu_is_clean_in_a_new_task);
    RUN(task_resumed_by_a_handler_has_interrupts_on);
}
