/*
 * The disk calls: they check a request, and let one task at a time into the driver. Nothing else
 * refers to this file, so the linker drops it and the driver unless the application does.
 */
#include "kernel/drivers/disk.h"

#include <os/mutex.h>
#include <os/sched.h>

#include "kernel/deadline.h"
#include "kernel/sched/clock.h"
#include "kernel/sched/sched.h"

static struct disk the_disk;
static os_mutex_t turn = OS_MUTEX_INITIALIZER(0);

/* For a board that links no driver. */
__attribute__((weak)) int disk_driver_start(struct disk *disk)
{
    (void)disk;
    return OS_ENOENT;
}

/* Under the scheduler lock, so that no task finds it half started, or kills the one starting it. */
static int start_once(void)
{
    int result = os_sched_lock();

    if (result != OS_OK)
        return result;

    const os_critical_t entered = CONFIG_CPUS > 1 ? os_critical_enter() : 0; /* for other CPUs */

    if (!the_disk.serve)
        result = disk_driver_start(&the_disk);
    if (CONFIG_CPUS > 1)
        os_critical_exit(entered);
    os_sched_unlock();
    return result;
}

static bool caller_can_block(void)
{
    const irq_state_t irq = sched_enter();

    return sched_leave(irq, sched_can_block(irq));
}

static int check(const struct disk_request *request)
{
    const uint64_t sectors = the_disk.info.sectors;

    if (request->operation == DISK_WRITE && the_disk.info.read_only)
        return OS_EREADONLY;
    if (request->sector > sectors || request->count > sectors - request->sector)
        return OS_ERANGE;
    if (request->count > SIZE_MAX / OS_DISK_SECTOR_SIZE || (request->count && !request->buffer))
        return OS_EINVAL;
    return OS_OK;
}

static int serve_in_turn(const struct disk_request *request)
{
    int result = os_mutex_lock(&turn, time_until(request->deadline));

    /* The driver copes with a caller that was killed. */
    if (result != OS_OK && result != OS_EOWNERDEAD)
        return result;
    result = the_disk.serve(request);
    os_mutex_unlock(&turn);
    return result;
}

static int perform(struct disk_request request, os_time_t timeout)
{
    int result = caller_can_block() ? start_once() : OS_ECONTEXT;

    if (result == OS_OK)
        result = check(&request);
    if (result != OS_OK)
        return result;
    if (timeout <= OS_NO_WAIT)
        return OS_ETIMEDOUT;
    request.deadline = clock_deadline(timeout);
    return serve_in_turn(&request);
}

int os_disk_info(os_disk_info_t *info)
{
    const int result = info ? start_once() : OS_EINVAL;

    if (result == OS_OK)
        *info = the_disk.info;
    return result;
}

int os_disk_read(uint64_t sector, void *buffer, size_t count, os_time_t timeout)
{
    return perform((struct disk_request){DISK_READ, sector, count, buffer, 0}, timeout);
}

int os_disk_write(uint64_t sector, const void *buffer, size_t count, os_time_t timeout)
{
    return perform((struct disk_request){DISK_WRITE, sector, count, (void *)buffer, 0}, timeout);
}

int os_disk_flush(os_time_t timeout)
{
    return perform((struct disk_request){.operation = DISK_FLUSH}, timeout);
}
