/* The disk calls, for test_disk.py, which types a letter to pick the cases and checks the file. */
#include <os/console.h>
#include <os/disk.h>
#include <os/page.h>
#include <os/sched.h>

#include "check.h"
#include "lib/string.h"

#define SECTOR ((size_t)OS_DISK_SECTOR_SIZE)

enum { SECTORS = 16384, LONG_RUN = 4096, WORKERS = 4, GUARD = 0xa5 };

static uint8_t big[(LONG_RUN + 1) * SECTOR];

/* What test_disk.py expects at a byte of the disk that has been written. */
static uint8_t pattern(size_t position)
{
    return (uint8_t)(position % 251 + position / SECTOR);
}

static void fill(uint8_t *buffer, size_t sector, size_t count)
{
    for (size_t i = 0; i < count * SECTOR; i++)
        buffer[i] = pattern(sector * SECTOR + i);
}

static void round_trip(uint8_t *buffer, size_t sector, size_t count)
{
    fill(buffer, sector, count);
    CHECK_OK(os_disk_write(sector, buffer, count, OS_FOREVER));
    memset(buffer, GUARD, count * SECTOR + 2);
    CHECK_OK(os_disk_read(sector, buffer + 1, count, OS_SEC(50)));
    for (size_t i = 0; i < count * SECTOR; i++)
        CHECK_EQUAL(buffer[1 + i], pattern(sector * SECTOR + i));
    CHECK(buffer[0] == GUARD && buffer[1 + count * SECTOR] == GUARD);
}

static void start_without_memory_and_then_with(void)
{
    os_disk_info_t info;
    void **taken = NULL;

    for (size_t count = 512; count > 0; count /= 2) {
        for (void **run; (run = os_page_alloc(count, 0)); taken = run)
            *run = taken;
    }
    CHECK_EQUAL(os_disk_info(&info), OS_ENOMEM);
    for (void **next; taken; taken = next) {
        next = *taken;
        os_page_free(taken);
    }

    const size_t before = free_bytes();

    CHECK_OK(os_disk_info(&info));
    CHECK_EQUAL(before - free_bytes(), 20 * 1024);
    CHECK(info.sectors == SECTORS && !info.read_only);
}

static void wrong_arguments(void)
{
    memset(big, GUARD, 2 * SECTOR);
    CHECK_EQUAL(os_disk_info(NULL), OS_EINVAL);
    CHECK_EQUAL(os_disk_read(0, NULL, 1, OS_FOREVER), OS_EINVAL);
    CHECK_EQUAL(os_disk_read(SECTORS, big, 1, OS_FOREVER), OS_ERANGE);
    CHECK_EQUAL(os_disk_write(SECTORS - 1, big, 2, OS_FOREVER), OS_ERANGE);
    CHECK_EQUAL(os_disk_write(UINT64_MAX, big, 2, OS_FOREVER), OS_ERANGE);
    CHECK_EQUAL(os_disk_write(UINT64_C(1) << 32, big, 1, OS_FOREVER), OS_ERANGE);
    CHECK_EQUAL(os_disk_write(1, big, SIZE_MAX, OS_FOREVER), OS_ERANGE);
    CHECK_EQUAL(os_disk_write(0, big, 1, OS_NO_WAIT), OS_ETIMEDOUT);
    CHECK_OK(os_disk_write(0, big, 0, OS_FOREVER));
}

static void expect_refusals(void *in_a_handler)
{
    os_disk_info_t info;

    CHECK_EQUAL(os_disk_info(&info), in_a_handler ? OS_ECONTEXT : OS_OK);
    CHECK_EQUAL(os_disk_read(0, big, 1, OS_FOREVER), OS_ECONTEXT);
    CHECK_EQUAL(os_disk_write(0, big, 1, OS_FOREVER), OS_ECONTEXT);
    CHECK_EQUAL(os_disk_flush(OS_FOREVER), OS_ECONTEXT);
}

static void callers_that_cannot_block(void)
{
    in_handler(expect_refusals, big);
    os_sched_lock();
    expect_refusals(NULL);
    os_sched_unlock();

    const os_critical_t entered = os_critical_enter();

    expect_refusals(NULL);
    os_critical_exit(entered);
}

static void large_and_unaligned(void)
{
    round_trip(big + 3, 1001, 2077);
    round_trip(big, SECTORS - 33, 32);
}

static int work(void *arg)
{
    const size_t worker = (uintptr_t)arg;

    for (size_t step = 0; step < 5; step++)
        round_trip(big + worker * (64 * SECTOR + 1), 4000 + (step * WORKERS + worker) * 40, 40);
    return os_disk_flush(OS_FOREVER);
}

static void several_tasks(void)
{
    os_task_t *tasks[WORKERS];

    for (uintptr_t i = 0; i < WORKERS; i++)
        tasks[i] = spawn(i % 2 ? LOW : HIGH, work, (void *)i);
    for (int i = 0; i < WORKERS; i++)
        CHECK_OK(join(tasks[i]));
}

/* The cases below have a disk so slow that a long run takes many seconds. */
#define A_WHILE OS_MS(150)

/* Reuses the buffer at once, and then the driver, while the device still has the last request. */
static void carry_on(size_t sector)
{
    static uint8_t small[SECTOR + 2];

    memset(big, GUARD, sizeof(big));
    round_trip(small, sector, 1);
    for (size_t i = 0; i < sizeof(big); i++)
        CHECK(big[i] == GUARD);
}

static void timed_out(void)
{
    fill(big, 0, LONG_RUN);
    CHECK_EQUAL(os_disk_write(0, big, LONG_RUN, A_WHILE), OS_ETIMEDOUT);
    carry_on(10000);
    CHECK_EQUAL(os_disk_read(0, big, LONG_RUN, A_WHILE), OS_ETIMEDOUT);
    carry_on(10001);
}

static int long_run(void *writes)
{
    return writes ? os_disk_write(LONG_RUN, big, LONG_RUN, OS_FOREVER)
                  : os_disk_read(0, big, LONG_RUN, OS_FOREVER);
}

static void killed(void)
{
    for (size_t writes = 0; writes < 2; writes++) {
        fill(big, LONG_RUN, LONG_RUN);

        os_task_t *task = spawn(ABOVE_MAIN, long_run, writes ? big : NULL);

        CHECK_EQUAL(os_disk_flush(A_WHILE), OS_ETIMEDOUT);
        CHECK_OK(os_task_kill(task));
        CHECK_EQUAL(os_task_join(task, NULL, OS_FOREVER), OS_EKILLED);
        carry_on(10002 + writes);
    }
}

int main(void)
{
    char choice;

    CHECK_EQUAL(os_console_read(&choice, 1, OS_FOREVER), 1);
    start_without_memory_and_then_with();
    if (choice == 's') {
        RUN(timed_out);
        RUN(killed);
    } else {
        RUN(wrong_arguments);
        RUN(callers_that_cannot_block);
        RUN(large_and_unaligned);
        RUN(several_tasks);
    }
    CHECK_OK(os_disk_flush(OS_FOREVER));
    return 0;
}
