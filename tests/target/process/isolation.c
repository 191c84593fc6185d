/* Whatever a process does, it harms only itself, and sees nothing of others. */
#include "suite.h"

#include <os/syscall.h>

#include "lib/string.h"

/* riscv.S and aarch64.S */
extern const char bare_program[], bare_program_end[];

static uintptr_t fault_address(const char *part, const char *reason)
{
    const os_process_info_t info = finish(start(part));

    CHECK_EQUAL(info.state, OS_PROCESS_FAULTED);
    CHECK(strcmp(info.reason, reason) == 0);
    CHECK(info.pc == info.address || (info.pc >= OS_SYS_IMAGE_START && info.pc < OS_SYS_MAP_START));
    return info.address;
}

static void each_fault_is_named(void)
{
    CHECK_EQUAL(fault_address("read_null", "null pointer"), 0);
    CHECK_EQUAL(fault_address("read_kernel", "kernel address"), 0xffffffc000200000);
    CHECK(fault_address("write_text", "write to read-only memory") < OS_SYS_MAP_START);
    CHECK(fault_address("use_unmapped", "write to unmapped memory") >= OS_SYS_MAP_START);
    CHECK(fault_address("jump_to_stack", "jump to memory that is not code") > OS_SYS_MAP_END);
    CHECK(fault_address("mask_interrupts", "illegal or privileged instruction") < OS_SYS_MAP_START);
    CHECK(fault_address("recurse", "stack overflow") > OS_SYS_MAP_END);
}

static void pages_are_fresh_and_end_at_the_limit(void)
{
    for (int i = 0; i < 2; i++) {
        const os_process_info_t info = finish(start("fill"));

        CHECK_EQUAL(info.state, OS_PROCESS_EXITED);
        CHECK_EQUAL(info.status, 0);
        CHECK_EQUAL(info.peak, LIMIT);
    }
}

static void registers_are_fresh_and_kept(void)
{
    const os_process_config_t config = {.priority = LOW};
    const unsigned threes = start_with(config, "add_up", 3),
                   fives = start_with(config, "add_up", 5);
    const os_process_config_t bare = {.name = "bare",
                                      .image = bare_program,
                                      .image_size = (size_t)(bare_program_end - bare_program),
                                      .priority = LOW};
    unsigned pids[2];

    for (int i = 0; i < 2; i++)
        CHECK_OK(os_process_start(&pids[i], &bare, NULL));
    for (int i = 0; i < 2; i++)
        CHECK_EQUAL(status_of(pids[i]), 0);
    CHECK_EQUAL(status_of(threes), 300);
    CHECK_EQUAL(status_of(fives), 500);
}

static void calls_check_their_arguments(void)
{
    long message = 7;

    CHECK_OK(os_queue_send(&inbox, &message, OS_NO_WAIT));
    CHECK_EQUAL(status_of(start("bad_pointers")), 0);
    CHECK_EQUAL(status_of(start("bad_handles")), 0);
    CHECK_EQUAL(status_of(start("mapping")), 0);
    CHECK_OK(os_queue_receive(&inbox, &message, OS_NO_WAIT));
    CHECK_EQUAL(os_queue_count(&outbox), 0);
}

static void random_calls_are_survived(void)
{
    const os_process_config_t config = {.priority = LOW, .limit = LIMIT};
    long message = 7;

    for (unsigned seed = 1; seed <= 8; seed++) {
        os_queue_send(&inbox, &message, OS_NO_WAIT);
        CHECK_EQUAL(status_of(start_with(config, "random_calls", seed)), 0);
        os_queue_receive(&outbox, &message, OS_NO_WAIT);
    }
    os_queue_receive(&inbox, &message, OS_NO_WAIT);
    CHECK(!os_page_check() && !os_domain_check());
}

static void an_endless_loop_shares_with_its_equals(void)
{
    const unsigned loop = start("spin");

    CHECK_EQUAL(status_of(start("count")), 42);
    kill_and_finish(loop);
}

static volatile bool hog_is_gone;

static int keep_time(void *worst)
{
    os_time_t due = os_time_now(), *latest = worst;

    while (!hog_is_gone) {
        due += OS_MS(1);
        os_sleep_until(due);

        const os_time_t late = os_time_now() - due;

        *latest = late > *latest ? late : *latest;
    }
    return 0;
}

static void a_1_khz_task_misses_no_period(void)
{
    os_time_t worst = 0;
    os_page_stats_t pages;
    os_process_info_t info;

    CHECK_OK(os_page_stats(&pages));

    os_task_t *clock = spawn(OS_PRIORITY_MAX, keep_time, &worst);
    const unsigned hog = start_with((os_process_config_t){.priority = HIGH}, "hog", 0);

    /* Until it has had all of the memory, and is giving it back for the next round. */
    do {
        os_sleep(OS_MS(10));
        CHECK_OK(os_process_next(0, &info));
        CHECK_EQUAL(info.state, OS_PROCESS_RUNNING);
    } while (info.peak < pages.free * 9 / 10 || info.pages > info.peak * 9 / 10);
    kill_and_finish(hog);
    hog_is_gone = true;
    join(clock);
    CHECK_TIMELY(worst < OS_US(20));
}

void test_isolation(void)
{
    RUN_ANYWHERE(each_fault_is_named);
    RUN_ANYWHERE(pages_are_fresh_and_end_at_the_limit);
    RUN_ANYWHERE(registers_are_fresh_and_kept);
    RUN_ANYWHERE(calls_check_their_arguments);
    RUN_ANYWHERE(random_calls_are_survived);
    RUN_ANYWHERE(an_endless_loop_shares_with_its_equals);
    RUN_ANYWHERE(a_1_khz_task_misses_no_period);
}
