/* Starting, waiting and killing, and the memory that goes with them. */
#include "suite.h"

#include <os/syscall.h>
#include <os/vm.h>

#include "kernel/mm/boot.h"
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

void test_life(void)
{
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
