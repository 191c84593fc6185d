/* Drives a virtio block device, one request at a time. */
#include "disk.h"

#include "plic.h"
#include "print.h"
#include "spinlock.h"
#include "task.h"
#include "virtio.h"

/* The first of the machine's virtio slots, and the PLIC input to which it is wired. */
#define REGISTER(offset) (((volatile uint32_t *)0x10001000)[(offset) / 4])
#define DISK_SOURCE 1

/* The device reads and writes these by itself. */
static _Alignas(16) struct descriptor descriptors[QUEUE_SIZE];
static volatile struct available_ring available;
static volatile struct used_ring used;
static struct request_header header;
static volatile uint8_t result; /* 0 for success */

static struct spinlock disk_lock;
static volatile bool busy;
volatile unsigned disk_completions;

/* No access to memory or to a device may cross this, in the compiler or in the CPU. */
static void fence(void)
{
    __asm__ volatile("fence" : : : "memory");
}

static void disk_interrupt(void)
{
    REGISTER(VIRTIO_INTERRUPT_ACK) = REGISTER(VIRTIO_INTERRUPT_STATUS);
    fence();
    if (busy && used.count == available.count) {
        disk_completions++;
        busy = false;
    }
}

static void agree_on_features(void)
{
    REGISTER(VIRTIO_DRIVER_FEATURES_WORD) = 1; /* features 32 to 63 */
    REGISTER(VIRTIO_DRIVER_FEATURES) = 1;      /* we want only number 32: "version 1" */
    REGISTER(VIRTIO_STATUS) |= STATUS_FEATURES_OK;
    check(REGISTER(VIRTIO_STATUS) & STATUS_FEATURES_OK, "the disk accepts our features");
}

static void set_address(unsigned offset, const volatile void *address)
{
    REGISTER(offset) = (uint32_t)(uintptr_t)address;
    REGISTER(offset + 4) = (uint64_t)(uintptr_t)address >> 32;
}

static void set_up_queue(void)
{
    REGISTER(VIRTIO_QUEUE_SELECT) = 0;
    REGISTER(VIRTIO_QUEUE_SIZE) = QUEUE_SIZE;
    set_address(VIRTIO_QUEUE_DESCRIPTORS, descriptors);
    set_address(VIRTIO_QUEUE_AVAILABLE, &available);
    set_address(VIRTIO_QUEUE_USED, &used);
    REGISTER(VIRTIO_QUEUE_READY) = 1;
}

void disk_init(void)
{
    check(REGISTER(VIRTIO_MAGIC) == 0x74726976, "there is a virtio slot"); /* "virt" in ASCII */
    check(REGISTER(VIRTIO_DEVICE_ID) == 2, "there is a disk in the first virtio slot");
    check(REGISTER(VIRTIO_VERSION) == 2, "the disk is a modern virtio device");

    REGISTER(VIRTIO_STATUS) = 0; /* reset */
    REGISTER(VIRTIO_STATUS) |= STATUS_SEEN;
    REGISTER(VIRTIO_STATUS) |= STATUS_HAVE_DRIVER;
    agree_on_features();
    set_up_queue();
    plic_attach(DISK_SOURCE, disk_interrupt);
    REGISTER(VIRTIO_STATUS) |= STATUS_DRIVER_OK;
}

static void describe(unsigned index, const volatile void *buffer, unsigned length, unsigned flags)
{
    descriptors[index].address = (uintptr_t)buffer;
    descriptors[index].length = length;
    descriptors[index].flags = flags;
    descriptors[index].next = index + 1;
}

/* Hands the device the chain that begins with descriptor 0. */
static void submit(void)
{
    available.ring[available.count % QUEUE_SIZE] = 0;
    fence(); /* the request must be whole before it is counted */
    available.count++;
    busy = true;
    fence(); /* and counted before the device looks */
    REGISTER(VIRTIO_QUEUE_NOTIFY) = 0;
}

static bool transfer(unsigned type, unsigned sector, const void *buffer)
{
    spin_lock(&disk_lock);
    header.type = type;
    header.sector = sector;
    describe(0, &header, sizeof header, HAS_NEXT);
    describe(1, buffer, SECTOR_SIZE, HAS_NEXT | (type == REQUEST_READ ? DEVICE_WRITES : 0));
    describe(2, &result, sizeof result, DEVICE_WRITES);
    submit();

    while (busy) /* until disk_interrupt() says so; other tasks may run meanwhile */
        task_yield();
    bool succeeded = result == 0;
    spin_unlock(&disk_lock);
    return succeeded;
}

bool disk_read(unsigned sector, void *buffer)
{
    return transfer(REQUEST_READ, sector, buffer);
}

bool disk_write(unsigned sector, const void *buffer)
{
    return transfer(REQUEST_WRITE, sector, buffer);
}
