/* Who runs where. */
#include <os/sem.h>

#include "suite.h"

static struct spinner spinners[CONFIG_CPUS + 1];

/* Of the spinners, a bit for each that is running. */
static unsigned running_of(unsigned count)
{
    unsigned running = 0;

    for (unsigned i = 0; i < count; i++)
        running |= (unsigned)(cpu_of(spinners[i].task) >= 0) << i;
    return running;
}

static void stop_all(unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        spinners[i].stop = true;
    for (unsigned i = 0; i < count; i++)
        stop_spinner(&spinners[i]);
}

/* There is one more than there are CPUs, and main() takes a CPU whenever it looks. */
static void the_most_urgent_run(void)
{
    const unsigned count = os_cpu_count() + 1, all = (1U << count) - 1;

    for (unsigned i = 0; i < count; i++)
        start_spinner(&spinners[i], LOW + (int)i, ALL_CPUS);
    CHECK_SOON(running_of(count) == (all & ~3U));

    const unsigned least = spinners[0].turns;

    for (unsigned i = 1; i < count; i++)
        await_turn(&spinners[i]);
    CHECK_EQUAL(spinners[0].turns, least);
    CHECK_OK(os_task_suspend(spinners[count - 1].task));
    await_turn(&spinners[0]);
    CHECK_OK(os_task_resume(spinners[count - 1].task));
    CHECK_SOON(running_of(count) == (all & ~3U));
    stop_all(count);
}

static int report_cpu(void *sem)
{
    CHECK_OK(os_sem_take(sem, OS_FOREVER));
    note('w');
    return (int)os_cpu_self();
}

static void wake_up_preempts_the_least_urgent(void)
{
    const unsigned others = os_cpu_count() - 1;

    for (unsigned i = 0; i < others; i++)
        start_spinner(&spinners[i], MEDIUM, OS_CPU(i + 1));
    for (unsigned i = 0; i < others; i++)
        await_turn(&spinners[i]);
    for (unsigned i = 0; i < others; i++) {
        os_sem_t sem = OS_SEM_INITIALIZER(0, 1);
        os_task_t *task = spawn_on(OTHER_CPUS, HIGH, report_cpu, &sem);

        CHECK_SOON(sem.waiters.first && running_of(others) == (1U << others) - 1);
        CHECK_OK(os_task_set_priority(spinners[i].task, LOW));
        CHECK_OK(os_sem_give(&sem));
        CHECK_EQUAL(join(task), i + 1);
        CHECK_NOTES("w");
        CHECK_OK(os_task_set_priority(spinners[i].task, MEDIUM));
    }
    stop_all(others);
}

static void displaced_task_moves_to_an_idle_cpu(void)
{
    start_spinner(&spinners[0], LOW, OS_CPU(1));
    await_turn(&spinners[0]);
    CHECK_OK(os_task_set_affinity(spinners[0].task, OS_CPU_ANY));
    start_spinner(&spinners[1], HIGH, OS_CPU(1));
    await_turn(&spinners[1]);
    await_turn(&spinners[0]);
    CHECK_EQUAL(cpu_of(spinners[1].task), 1);
    stop_all(2);
}

static void affinity_moves_a_running_task(void)
{
    start_spinner(&spinners[0], LOW, OS_CPU(0));
    for (unsigned cpu = 1; cpu < os_cpu_count(); cpu++) {
        CHECK_OK(os_task_set_affinity(spinners[0].task, OS_CPU(cpu)));
        CHECK_SOON(cpu_of(spinners[0].task) == (int)cpu);
        CHECK_EQUAL(info_of(spinners[0].task).affinity, OS_CPU(cpu));
    }

    /* It waits for main()'s CPU, though the others are idle. */
    CHECK_OK(os_task_set_affinity(spinners[0].task, OS_CPU(0)));
    CHECK_SOON(info_of(spinners[0].task).state == OS_TASK_STATE_READY);
    await_turn(&spinners[0]);
    stop_all(1);
}

static void masks_without_a_running_cpu_are_refused(void)
{
    const unsigned wrong[] = {OS_CPU(os_cpu_count()), ~ALL_CPUS, OS_CPU(8), OS_CPU(31)};
    os_task_t *self = os_task_self();

    for (size_t i = 0; i < sizeof wrong / sizeof wrong[0]; i++) {
        CHECK_EQUAL(os_task_set_affinity(self, wrong[i]), OS_EINVAL);
        CHECK_EQUAL(os_task_create(NULL, &(os_task_config_t){.entry = spin, .affinity = wrong[i]}),
                    OS_EINVAL);
    }
    CHECK_EQUAL(os_task_set_affinity(NULL, OS_CPU(0)), OS_EINVAL);
    CHECK_EQUAL(info_of(self).affinity, OS_CPU(0));
    CHECK_OK(os_task_set_affinity(self, ~ALL_CPUS | OS_CPU(1)));
    CHECK_EQUAL(os_cpu_self(), 1);
}

static _Thread_local volatile unsigned own_count;

static int wander(void *arg)
{
    enum { HOPS = 24 };
    const unsigned step = (unsigned)(uintptr_t)arg;
    double sum = 0;

    for (unsigned hop = 0; hop < HOPS; hop++) {
        const unsigned cpu = (hop + step) % os_cpu_count();

        CHECK_OK(os_task_set_affinity(os_task_self(), OS_CPU(cpu)));
        CHECK_EQUAL(os_cpu_self(), cpu);
        own_count += step;
        sum += step / 4.0;
    }
    CHECK_EQUAL(own_count, HOPS * step);
    CHECK(sum == HOPS * step / 4.0);
    return 0;
}

static void fp_and_thread_local_state_move_along(void)
{
    os_task_t *tasks[3];

    for (uintptr_t i = 0; i < 3; i++)
        tasks[i] = spawn(LOW, wander, (void *)(i + 1));
    for (int i = 0; i < 3; i++)
        join(tasks[i]);
    CHECK_EQUAL(own_count, 0);
}

void test_placement(void)
{
    RUN(the_most_urgent_run);
    RUN(wake_up_preempts_the_least_urgent);
    RUN(displaced_task_moves_to_an_idle_cpu);
    RUN(affinity_moves_a_running_task);
    RUN(masks_without_a_running_cpu_are_refused);
    RUN(fp_and_thread_local_state_move_along);
}
