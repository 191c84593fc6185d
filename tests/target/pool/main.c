/* Pools as tasks and handlers use them: waiting, handing over, and misuse. */
#include <os/fault.h>
#include <os/pool.h>

#include "check.h"
#include "lib/string.h"

enum { SIZE = 20, COUNT = 2 };

static os_pool_t pool;
static char storage[OS_POOL_STORAGE_SIZE(SIZE, COUNT)];
static char *first, *second;
static void *received;
static os_fault_t last_fault;

static void start_empty(void)
{
    CHECK_OK(os_pool_init(&pool, SIZE, storage, sizeof storage));
    first = os_pool_alloc(&pool, OS_NO_WAIT);
    second = os_pool_alloc(&pool, OS_FOREVER);
    CHECK(first && second && first != second);
}

static void check_counts(size_t used, size_t failures)
{
    os_pool_stats_t stats;

    CHECK_OK(os_pool_stats(&pool, &stats));
    CHECK_EQUAL(stats.used, used);
    CHECK_EQUAL(stats.free, COUNT - used);
    CHECK_EQUAL(stats.failures, failures);
    CHECK(!os_pool_check(&pool));
}

static int wait_for_block(void *letter)
{
    received = os_pool_alloc(&pool, OS_FOREVER);
    note(received ? *(char *)letter : '-');
    return 0;
}

static void wrong_arguments_are_refused(void)
{
    os_pool_t zero = {0};

    CHECK_EQUAL(os_pool_init(NULL, SIZE, storage, sizeof storage), OS_EINVAL);
    CHECK_EQUAL(os_pool_init(&pool, 0, storage, sizeof storage), OS_EINVAL);
    CHECK_EQUAL(os_pool_init(&pool, SIZE_MAX, storage, sizeof storage), OS_EINVAL);
    CHECK_EQUAL(os_pool_init(&pool, SIZE, storage, SIZE), OS_EINVAL);
    CHECK(!os_pool_alloc(NULL, OS_FOREVER) && !os_pool_alloc(&zero, OS_FOREVER));
    CHECK_EQUAL(os_pool_free(&zero, storage), OS_EINVAL);
    CHECK_EQUAL(os_pool_destroy(&zero), OS_EINVAL);
}

static void an_empty_pool_times_out(void)
{
    const os_time_t start = os_time_now();

    start_empty();
    CHECK(!os_pool_alloc(&pool, OS_NO_WAIT));
    CHECK(!os_pool_alloc(&pool, OS_MS(2)));
    CHECK(os_time_now() - start >= OS_MS(2));
    CHECK_OK(os_pool_free(&pool, first));
    check_counts(1, 2);
}

static void a_block_goes_to_the_most_urgent_waiter(void)
{
    start_empty();

    os_task_t *low = spawn(LOW, wait_for_block, "l");

    settle();

    os_task_t *high = spawn(HIGH, wait_for_block, "h");

    settle();
    CHECK(strcmp(info_of(low).waits_for, "pool") == 0);
    CHECK_OK(os_pool_free(&pool, second));
    CHECK(!os_pool_alloc(&pool, OS_NO_WAIT)); /* it is the waiter's before that has run */
    join(high);
    CHECK(received == second);
    CHECK_OK(os_pool_free(&pool, first));
    join(low);
    CHECK_NOTES("hl");
    check_counts(2, 1);
}

static void use_from_handler(void *block)
{
    CHECK(!os_pool_alloc(&pool, OS_FOREVER));
    CHECK_OK(os_pool_free(&pool, block));
}

static void a_handler_frees_but_never_waits(void)
{
    start_empty();

    os_task_t *waiter = spawn(ABOVE_MAIN, wait_for_block, "w");

    in_handler(use_from_handler, first);
    CHECK_NOTES("w");
    CHECK(received == first);
    join(waiter);
}

static void a_killed_waiter_gets_nothing(void)
{
    start_empty();

    os_task_t *waiter = spawn(ABOVE_MAIN, wait_for_block, "w");

    CHECK_OK(os_task_kill(waiter));
    CHECK_OK(os_pool_free(&pool, first));
    CHECK_EQUAL(os_task_join(waiter, NULL, OS_FOREVER), OS_EKILLED);
    check_counts(1, 1);
}

static void destroy_wakes_the_waiters(void)
{
    start_empty();

    os_task_t *one = spawn(ABOVE_MAIN, wait_for_block, "a");
    os_task_t *other = spawn(ABOVE_MAIN, wait_for_block, "b");

    CHECK_OK(os_pool_destroy(&pool));
    CHECK_NOTES("--");
    CHECK(!os_pool_alloc(&pool, OS_FOREVER));
    CHECK_EQUAL(os_pool_free(&pool, first), OS_EINVAL);
    join(one);
    join(other);
}

static void record_fault(const os_fault_t *fault)
{
    last_fault = *fault;
}

static void check_refused(void *pointer, const char *cause)
{
    CHECK_EQUAL(os_pool_free(&pool, pointer), OS_EINVAL);
    CHECK(last_fault.kind == OS_FAULT_MISUSE && last_fault.address == (uintptr_t)pointer);
    CHECK(strcmp(last_fault.cause, cause) == 0);
    check_counts(1, 0);
}

static void misuse_is_named(void)
{
    os_fault_set_handler(record_fault);
    start_empty();
    CHECK_OK(os_pool_free(&pool, NULL));
    CHECK_OK(os_pool_free(&pool, first));
    check_refused(first, "double free");
    check_refused(second + OS_POOL_ALIGNMENT, "free of a pointer into the middle of an allocation");
    check_refused((void *)16, "free of a pointer that is not from this pool");
    os_fault_set_handler(NULL);
}

static void free_first(const os_fault_t *fault)
{
    (void)fault;
    CHECK_OK(os_pool_free(&pool, first));
}

static void a_task_woken_by_a_fault_handler_runs_at_once(void)
{
    start_empty();

    os_task_t *waiter = spawn(ABOVE_MAIN, wait_for_block, "w");

    os_fault_set_handler(free_first);
    CHECK_EQUAL(os_pool_free(&pool, (void *)16), OS_EINVAL);
    os_fault_set_handler(NULL);
    CHECK_NOTES("w");
    join(waiter);
}

int main(void)
{
    RUN(wrong_arguments_are_refused);
    RUN(an_empty_pool_times_out);
    RUN(a_block_goes_to_the_most_urgent_waiter);
    RUN(a_handler_frees_but_never_waits);
    RUN(a_killed_waiter_gets_nothing);
    RUN(destroy_wakes_the_waiters);
    RUN(misuse_is_named);
    RUN(a_task_woken_by_a_fault_handler_runs_at_once);
    return 0;
}
