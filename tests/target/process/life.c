/* Starting, waiting and killing, and the memory that goes with them. */
#include "suite.h"

#include <os/sem.h>
#include <os/syscall.h>
#include <os/timer.h>
#include <os/vm.h>

#include "kernel/mm/boot.h"
#include "kernel/proc/process.h"
#include "lib/compiler.h"

static void a_thousand_lose_no_page(void)
{
    const os_process_config_t small = {.priority = LOW, .guarantee = 8, .stack_size = 8192};

    for (int round = 0; round < 100; round++) {
        unsigned pids[10];

        for (size_t i = 0; i < ARRAY_SIZE(pids); i++)
            pids[i] = start_with(small, i == 0 ? "doze" : i == 1 ? "read_null" : "count", 0);
        for (size_t i = 2; i < ARRAY_SIZE(pids); i++)
            CHECK_EQUAL(status_of(pids[i]), 42);
        CHECK_EQUAL(finish(pids[1]).state, OS_PROCESS_FAULTED);
        kill_and_finish(pids[0]);
    }
    CHECK(!os_page_check() && !os_domain_check());
}

static void dismiss_doubler(void)
{
    CHECK_OK(os_queue_send(&inbox, &(long){0}, OS_FOREVER));
}

static void memory_returns_before_the_wait(void)
{
    const size_t before = free_bytes();
    const unsigned pid = start_with((os_process_config_t){.guarantee = 50}, "doubler", 0);
    os_process_info_t info;
    os_domain_stats_t domain;

    CHECK_OK(os_process_next(0, &info));
    CHECK(info.state == OS_PROCESS_RUNNING && info.pages > 16);
    CHECK_EQUAL(os_process_wait(pid, NULL, OS_NO_WAIT), OS_ETIMEDOUT);
    dismiss_doubler();
    os_sleep(OS_MS(5));
    CHECK_SOON(os_process_next(0, &info) == OS_OK && info.state == OS_PROCESS_EXITED);
    CHECK_SOON(before - free_bytes() <= 1024);
    CHECK_EQUAL(os_domain_next(0, &domain), OS_ENOENT);
    CHECK_OK(os_process_kill(pid));
    CHECK_EQUAL(status_of(pid), 0);
    CHECK_EQUAL(os_process_wait(pid, NULL, OS_NO_WAIT), OS_ENOENT);
}

static void every_limit_too_small_is_refused_cleanly(void)
{
    os_process_config_t config = {.name = "probe", .limit = 1};
    const size_t before = free_bytes();
    unsigned pid;
    int result;

    for (; (result = os_process_start(&pid, &config, NULL)) == OS_ENOMEM; config.limit++)
        CHECK_EQUAL(free_bytes(), before);
    CHECK_OK(result);
    CHECK_EQUAL(finish(pid).peak, config.limit);
}

static int refusal(os_process_config_t config)
{
    const char *reason = NULL;
    unsigned pid;

    config.name = "probe";

    const int result = os_process_start(&pid, &config, &reason);

    CHECK(reason);
    return result;
}

static void wrong_requests_are_refused(void)
{
    static const char *many[OS_PROCESS_ARGS_MAX / 8];

    for (size_t i = 0; i < ARRAY_SIZE(many) - 1; i++)
        many[i] = "x";
    CHECK_EQUAL(refusal((os_process_config_t){.argv = many}), OS_EINVAL);
    CHECK_EQUAL(refusal((os_process_config_t){.priority = 32}), OS_EINVAL);
    CHECK_EQUAL(refusal((os_process_config_t){.guarantee = 2, .limit = 1}), OS_EINVAL);
    CHECK_EQUAL(refusal((os_process_config_t){.guarantee = 1 << 30}), OS_ENOMEM);
    CHECK_EQUAL(refusal((os_process_config_t){.stack_size = SIZE_MAX}), OS_EINVAL);
    CHECK_EQUAL(refusal((os_process_config_t){.queue_count = 1}), OS_EINVAL);
    CHECK_EQUAL(refusal((os_process_config_t){.image = "text", .image_size = 4}), OS_ENOEXEC);
}

static os_page_info_t text_of(unsigned pid)
{
    os_vm_mapping_t text;
    os_page_info_t run;

    CHECK_OK(os_vm_next(pid, 0, &text));
    CHECK_EQUAL(text.flags, OS_VM_READ | OS_VM_EXECUTE | OS_VM_USER);
    CHECK_OK(os_page_info(phys_to_virt(text.physical), &run));
    return run;
}

static void instances_share_their_text(void)
{
    const unsigned first = start("doze"), second = start("doubler");

    CHECK_EQUAL(text_of(first).physical, text_of(second).physical);
    CHECK_EQUAL(text_of(first).references, 2);
    kill_and_finish(first);
    dismiss_doubler();
    CHECK_EQUAL(status_of(second), 0);
}

static void a_task_and_a_process_work_together(void)
{
    const unsigned pid = start("doubler");

    for (long value = 20, answer; value > 0; value--) {
        CHECK_OK(os_queue_send(&inbox, &value, OS_FOREVER));
        CHECK_OK(os_queue_receive(&outbox, &answer, DISTANT(OS_SEC(1))));
        CHECK_EQUAL(answer, 2 * value);
    }
    dismiss_doubler();
    CHECK_EQUAL(status_of(pid), 0);
}

static void kill_ends_it_in_every_state(void)
{
    static const char *const parts[] = {"spin", "hog", "doze", "nap", "listen", "doubler"};
    long value = 1;

    for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
        for (int delay = 0; delay < 3; delay++) {
            const unsigned pid = start(parts[i]);

            os_sleep(OS_US(delay * 333));
            kill_and_finish(pid);
        }
    }

    const unsigned sender = start("doubler");

    for (int i = 0; i < 2; i++)
        CHECK_OK(os_queue_send(&inbox, &value, OS_FOREVER));
    os_sleep(OS_MS(1));
    CHECK_SOON(outbox.waiters.first);
    kill_and_finish(sender);
    CHECK_OK(os_queue_receive(&outbox, &value, OS_NO_WAIT));
    CHECK_EQUAL(os_queue_count(&outbox), 0);
}

/* One of these kills falls between its last look at the flag and the start of its wait. */
static void kill_is_not_missed_on_the_way_to_a_wait(void)
{
    const os_process_config_t small = {.priority = LOW, .stack_size = 8192};
    bool waited = false;

    for (os_time_t delay = 0; !waited; delay += VIRTUAL_TIME ? 50 : 50 + delay / 4) {
        const unsigned pid = start_with(small, "doze", 0);
        os_task_info_t task;

        os_sleep(delay);
        CHECK_OK(os_task_next(pid - 1, &task));
        waited = task.state == OS_TASK_STATE_WAITING;
        kill_and_finish(pid);
    }
}

static void a_starved_process_can_be_killed(void)
{
    const unsigned starved = start("spin");
    const unsigned busy = start_with((os_process_config_t){.priority = HIGH}, "spin", 0);

    os_sleep(OS_MS(1));
    kill_and_finish(starved);
    kill_and_finish(busy);
}

static const os_process_config_t little = {.priority = LOW, .stack_size = 8192};

/*
 * A round starts a job, interrupts it after a delay, and tells whether it had passed some point.
 * This closes in on that point and stays there, so that the instructions around it are all hit.
 */
static void hover(bool (*round)(os_time_t delay))
{
    os_time_t delay = OS_US(512), step = delay;
    int passed = 0;

    for (int i = 0; i < 100; i++) {
        const bool late = round(delay);

        passed += late;
        delay += late ? -step : step;
        step = MAX(step / 2, 7);
    }
    CHECK(passed > 10 && passed < 90);
}

static void ring(void *bell)
{
    os_sem_give(bell);
}

/* A timer counts whole ticks, so the rest of the delay is made by letting the job start later. */
static void let_run_for(os_time_t delay)
{
    const os_time_t tick = os_time_resolution(), before = os_time_now();
    os_sem_t bell = OS_SEM_INITIALIZER(0, 1);
    os_timer_t timer;

    CHECK_OK(os_timer_init(&timer, ring, &bell));
    while (os_time_now() == before)
        continue;
    CHECK_OK(os_timer_start_at(&timer, before + delay - delay % tick, 0));
    for (volatile os_time_t rest = tick - delay % tick; rest > 0; rest -= 5)
        continue;
    CHECK_OK(os_sem_take(&bell, OS_FOREVER));
}

static void doubler_answers(void)
{
    long value = 1;

    CHECK_OK(os_queue_send(&inbox, &value, OS_NO_WAIT));
    CHECK_OK(os_queue_receive(&outbox, &value, OS_MS(10)));
    os_sleep(OS_US(5)); /* it is back in its wait, and a job below it has moved on */
}

static bool interrupt_an_exit(os_time_t delay)
{
    const unsigned pid = start_with(little, "count", 0);

    let_run_for(delay);

    const bool left_its_space = arch_vm_is_active(&kernel_space);

    doubler_answers();
    CHECK_EQUAL(status_of(pid), 42);
    doubler_answers();
    return left_its_space;
}

static void an_exit_leaves_another_process_in_its_space(void)
{
    const unsigned pid = start_with((os_process_config_t){.priority = HIGH}, "doubler", 0);

    doubler_answers();
    hover(interrupt_an_exit);
    kill_and_finish(pid);
}

/* Looks without the mutex, which would let its holder go on. */
static bool is_any_listed(void)
{
    return process_table.next != &process_table;
}

static int start_one(void *unused)
{
    (void)unused;
    start_with((os_process_config_t){.priority = LOW - 1, .stack_size = 8192}, "count", 0);
    return 0;
}

static void kill_or_let_finish(os_task_t *task, bool kill)
{
    if (kill)
        CHECK_OK(os_task_kill(task));
    (void)os_task_join(task, NULL, OS_FOREVER);
}

static bool kill_a_starter(os_time_t delay)
{
    os_task_t *starter = spawn(LOW, start_one, NULL);
    os_process_info_t info;

    let_run_for(delay);

    const bool listed = is_any_listed();

    kill_or_let_finish(starter, listed);
    CHECK_OK(os_process_next(0, &info));
    CHECK_EQUAL(status_of(info.pid), 42);
    return listed;
}

static void a_listed_process_runs_though_its_starter_is_killed(void)
{
    hover(kill_a_starter);
}

static int collect(void *pid)
{
    for (volatile int i = 0; i < 2000; i++) /* room for the shortest delay */
        continue;
    return status_of(*(const unsigned *)pid);
}

static bool kill_a_collector(os_time_t delay)
{
    const unsigned pid = start_with(little, "count", 0);

    os_sleep(OS_MS(2));

    os_task_t *collector = spawn(LOW, collect, &pid);

    let_run_for(delay);

    const bool forgotten = !is_any_listed();

    kill_or_let_finish(collector, forgotten);
    CHECK(!is_any_listed() && process_table.prev == &process_table);
    return forgotten;
}

static void a_process_is_forgotten_whole_though_its_waiter_is_killed(void)
{
    hover(kill_a_collector);
}

void test_life(void)
{
    if (VIRTUAL_TIME) {
        RUN(an_exit_leaves_another_process_in_its_space);
        RUN(a_listed_process_runs_though_its_starter_is_killed);
        RUN(a_process_is_forgotten_whole_though_its_waiter_is_killed);
    }
    RUN_ANYWHERE(memory_returns_before_the_wait);
    RUN_ANYWHERE(every_limit_too_small_is_refused_cleanly);
    RUN_ANYWHERE(wrong_requests_are_refused);
    RUN_ANYWHERE(instances_share_their_text);
    RUN_ANYWHERE(a_task_and_a_process_work_together);
    RUN_ANYWHERE(kill_ends_it_in_every_state);
    RUN_ANYWHERE(kill_is_not_missed_on_the_way_to_a_wait);
    RUN_ANYWHERE(a_starved_process_can_be_killed);
    RUN_ANYWHERE(a_thousand_lose_no_page);
}
