/*
 * The virtio block device: section 5.2 of the virtio 1.1 standard.
 *
 * A request cannot be taken back, and its caller may time out or be killed. So the device sees only
 * the driver's own memory, and each request first waits for the device to let go of that.
 */
#include <os/page.h>

#include "kernel/deadline.h"
#include "kernel/drivers/disk.h"
#include "kernel/drivers/virtio.h"
#include "lib/compiler.h"
#include "lib/string.h"

enum { DEVICE_TYPE_BLOCK = 2, CONFIG_CAPACITY = 0 };
enum { FEATURE_READ_ONLY = 1 << 5, FEATURE_FLUSH = 1 << 9 };
enum { TYPE_READ = 0, TYPE_WRITE = 1, TYPE_FLUSH = 4 };
enum { STATUS_OK = 0, STATUS_UNANSWERED = 0xff };

enum { SECTORS_AT_ONCE = 32 };

struct header {
    uint32_t type, reserved;
    uint64_t sector;
};

static struct virtio_device device;

static struct {
    struct virtio_queue queue;
    struct header header;
    uint8_t data[SECTORS_AT_ONCE * OS_DISK_SECTOR_SIZE];
    uint8_t status;
} * shared;

/* One request, to a device that is idle. */
static int exchange(uint32_t type, uint64_t sector, size_t size, os_time_t deadline)
{
    struct virtio_buffer parts[3] = {{&shared->header, sizeof(shared->header), false}};
    unsigned count = 1;

    if (time_until(deadline) <= 0)
        return OS_ETIMEDOUT;
    if (size > 0)
        parts[count++] = (struct virtio_buffer){shared->data, size, type == TYPE_READ};
    parts[count++] = (struct virtio_buffer){&shared->status, 1, true};
    shared->header = (struct header){.type = type, .sector = sector};
    shared->status = STATUS_UNANSWERED;
    virtio_submit(&device, parts, count);

    const int result = virtio_wait_idle(&device, deadline);

    return result == OS_OK && shared->status != STATUS_OK ? OS_EIO : result;
}

static int transfer(const struct disk_request *request)
{
    const uint32_t type = request->operation == DISK_READ ? TYPE_READ : TYPE_WRITE;

    for (size_t done = 0; done < request->count; done += SECTORS_AT_ONCE) {
        const size_t size = MIN(request->count - done, SECTORS_AT_ONCE) * OS_DISK_SECTOR_SIZE;
        uint8_t *part = request->buffer + done * OS_DISK_SECTOR_SIZE;

        if (type == TYPE_WRITE)
            memcpy(shared->data, part, size);

        const int result = exchange(type, request->sector + done, size, request->deadline);

        if (result != OS_OK)
            return result;
        if (type == TYPE_READ)
            memcpy(part, shared->data, size);
    }
    return OS_OK;
}

static int serve(const struct disk_request *request)
{
    const int result = virtio_wait_idle(&device, request->deadline);

    if (result != OS_OK)
        return result;
    if (request->operation != DISK_FLUSH)
        return transfer(request);
    /* A device that cannot flush has no cache to lose. */
    return device.features & FEATURE_FLUSH ? exchange(TYPE_FLUSH, 0, 0, request->deadline) : OS_OK;
}

int disk_driver_start(struct disk *disk)
{
    int result = virtio_find(&device, DEVICE_TYPE_BLOCK);

    if (result != OS_OK)
        return result;
    shared = os_page_alloc_request(&(os_page_request_t){
        .count = (sizeof(*shared) + os_page_size() - 1) / os_page_size(),
        .alignment = VIRTIO_QUEUE_ALIGNMENT,
    });
    if (!shared)
        return OS_ENOMEM;
    result = virtio_start(&device, FEATURE_READ_ONLY | FEATURE_FLUSH, &shared->queue);
    if (result != OS_OK) {
        os_page_free(shared);
        return result;
    }
    os_page_pin(shared);
    disk->info.sectors = virtio_config64(&device, CONFIG_CAPACITY);
    disk->info.read_only = device.features & FEATURE_READ_ONLY;
    disk->serve = serve;
    return OS_OK;
}
