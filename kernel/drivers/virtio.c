/* The MMIO transport and the split virtqueue: sections 4.2 and 2.6 of the virtio 1.1 standard. */
#include "kernel/drivers/virtio.h"

#include <os/irq.h>

#include "kernel/arch/arch.h"
#include "kernel/deadline.h"
#include "kernel/lock.h"
#include "kernel/mm/boot.h"
#include "kernel/mm/vm/kernel_map.h"
#include "kernel/system.h"
#include "lib/string.h"

enum virtio_register {
    MAGIC = 0x00,
    VERSION = 0x04,
    DEVICE_TYPE = 0x08,
    DEVICE_FEATURES = 0x10,
    DEVICE_FEATURES_WORD = 0x14,
    DRIVER_FEATURES = 0x20,
    DRIVER_FEATURES_WORD = 0x24,
    LEGACY_PAGE_SIZE = 0x28,
    QUEUE_SELECT = 0x30,
    QUEUE_SIZE_MAX = 0x34,
    QUEUE_SIZE = 0x38,
    LEGACY_USED_ALIGNMENT = 0x3c,
    LEGACY_QUEUE_PAGE = 0x40,
    QUEUE_READY = 0x44,
    QUEUE_NOTIFY = 0x50,
    INTERRUPT_STATUS = 0x60,
    INTERRUPT_ACKNOWLEDGE = 0x64,
    STATUS = 0x70,
    QUEUE_DESCRIPTORS = 0x80,
    QUEUE_AVAILABLE = 0x90,
    QUEUE_USED = 0xa0,
    CONFIG_GENERATION = 0xfc,
    CONFIG = 0x100,
};

enum { MAGIC_VALUE = 0x74726976, VERSION_LEGACY = 1, VERSION_MODERN = 2 };
enum { SEEN = 1, HAS_DRIVER = 2, DRIVER_OK = 4, FEATURES_OK = 8, NEEDS_RESET = 64, FAILED = 128 };
enum { DESCRIPTOR_HAS_NEXT = 1, DESCRIPTOR_DEVICE_WRITES = 2 };

/* In the second word of features. The last asks for barriers fit for real hardware, as ours are. */
enum { FEATURE_MODERN = 1 << 0, FEATURE_PLATFORM_ORDER = 1 << 4 };

enum { RESET_POLLS = 10000 };

static struct lock virtio_lock = LOCK("virtio", LOCK_DEVICE);

static uint32_t get(const struct virtio_device *device, unsigned offset)
{
    return device->registers[offset / 4];
}

static void put(const struct virtio_device *device, unsigned offset, uint32_t value)
{
    device->registers[offset / 4] = value;
}

static void put_address(const struct virtio_device *device, unsigned offset, uint64_t address)
{
    put(device, offset, (uint32_t)address);
    put(device, offset + 4, (uint32_t)(address >> 32));
}

static void add_status(const struct virtio_device *device, uint32_t status)
{
    put(device, STATUS, get(device, STATUS) | status);
}

/* QEMU fills the slots from the top, so the highest holds the first device on its command line. */
int virtio_find(struct virtio_device *device, uint32_t type)
{
    uint64_t highest = 0;

    for (unsigned i = 0; i < this_machine.virtio_count; i++) {
        const struct machine_virtio *slot = &this_machine.virtio[i];
        const struct virtio_device found = {.registers = arch_map_device(slot->base),
                                            .irq = slot->irq};

        if (slot->base > highest && get(&found, MAGIC) == MAGIC_VALUE &&
            get(&found, DEVICE_TYPE) == type) {
            highest = slot->base;
            *device = found;
        }
    }
    return highest ? OS_OK : OS_ENOENT;
}

static bool reset(const struct virtio_device *device)
{
    put(device, STATUS, 0);
    for (int i = 0; i < RESET_POLLS; i++) {
        if (get(device, STATUS) == 0)
            return true;
    }
    return false;
}

static uint32_t accept_features(const struct virtio_device *device, unsigned word, uint32_t known)
{
    put(device, DEVICE_FEATURES_WORD, word);

    const uint32_t shared = get(device, DEVICE_FEATURES) & known;

    put(device, DRIVER_FEATURES_WORD, word);
    put(device, DRIVER_FEATURES, shared);
    return shared;
}

static bool negotiate(struct virtio_device *device, uint32_t features)
{
    add_status(device, SEEN);
    add_status(device, HAS_DRIVER);
    device->features = accept_features(device, 0, features);
    if (device->is_legacy)
        return true;
    if (!(accept_features(device, 1, FEATURE_MODERN | FEATURE_PLATFORM_ORDER) & FEATURE_MODERN))
        return false;
    add_status(device, FEATURES_OK);
    return get(device, STATUS) & FEATURES_OK;
}

static bool set_up_queue(struct virtio_device *device, struct virtio_queue *queue)
{
    put(device, QUEUE_SELECT, 0);
    if (get(device, QUEUE_SIZE_MAX) < VIRTIO_QUEUE_SIZE)
        return false;
    memset(queue, 0, sizeof(*queue));
    device->queue = queue;
    arch_io_barrier(); /* the device must find it empty */

    put(device, QUEUE_SIZE, VIRTIO_QUEUE_SIZE);
    if (device->is_legacy) {
        put(device, LEGACY_PAGE_SIZE, VIRTIO_QUEUE_ALIGNMENT);
        put(device, LEGACY_USED_ALIGNMENT, VIRTIO_USED_ALIGNMENT);
        put(device, LEGACY_QUEUE_PAGE, (uint32_t)(virt_to_phys(queue) / VIRTIO_QUEUE_ALIGNMENT));
    } else {
        put_address(device, QUEUE_DESCRIPTORS, virt_to_phys(queue->descriptors));
        put_address(device, QUEUE_AVAILABLE, virt_to_phys(&queue->available));
        put_address(device, QUEUE_USED, virt_to_phys(&queue->used));
        put(device, QUEUE_READY, 1);
    }
    return true;
}

static void on_interrupt(void *arg)
{
    struct virtio_device *device = arg;

    put(device, INTERRUPT_ACKNOWLEDGE, get(device, INTERRUPT_STATUS));
    arch_io_barrier(); /* what completes after the waiter has looked must interrupt again */
    (void)os_sem_give(&device->interrupted);
}

int virtio_start(struct virtio_device *device, uint32_t features, struct virtio_queue *queue)
{
    const uint32_t version = get(device, VERSION);

    if (!device->irq || (version != VERSION_LEGACY && version != VERSION_MODERN))
        return OS_ENOTSUP;
    device->is_legacy = version == VERSION_LEGACY;
    os_sem_init(&device->interrupted, 0, 1);

    const int result = os_irq_attach(device->irq, on_interrupt, device);

    if (result != OS_OK)
        return result;
    if (!reset(device) || !negotiate(device, features) || !set_up_queue(device, queue)) {
        add_status(device, FAILED);
        os_irq_detach(device->irq);
        return OS_ENOTSUP;
    }
    add_status(device, DRIVER_OK);
    return os_irq_enable(device->irq);
}

static uint64_t get_config_halves(const struct virtio_device *device, unsigned offset)
{
    return get(device, CONFIG + offset) | (uint64_t)get(device, CONFIG + offset + 4) << 32;
}

/* What changes when the field does. A legacy device keeps no count, so there it is the field. */
static uint64_t config_stamp(const struct virtio_device *device, unsigned offset)
{
    return device->is_legacy ? get_config_halves(device, offset) : get(device, CONFIG_GENERATION);
}

uint64_t virtio_config64(const struct virtio_device *device, unsigned offset)
{
    for (;;) {
        const uint64_t stamp = config_stamp(device, offset);
        const uint64_t value = get_config_halves(device, offset);

        if (stamp == config_stamp(device, offset))
            return value;
    }
}

void virtio_submit(struct virtio_device *device, const struct virtio_buffer *buffers,
                   unsigned count)
{
    volatile struct virtio_queue *queue = device->queue;

    for (unsigned i = 0; i < count; i++) {
        queue->descriptors[i].address = virt_to_phys(vm_linear(buffers[i].start));
        queue->descriptors[i].size = (uint32_t)buffers[i].size;
        queue->descriptors[i].flags = (i + 1 < count ? DESCRIPTOR_HAS_NEXT : 0) |
                                      (buffers[i].device_writes ? DESCRIPTOR_DEVICE_WRITES : 0);
        queue->descriptors[i].next = (uint16_t)(i + 1);
    }
    queue->available.ring[queue->available.index % VIRTIO_QUEUE_SIZE] = 0;

    /* A task killed between these steps would leave a request that the device never hears of. */
    const irq_state_t irq = lock_acquire(&virtio_lock);

    arch_io_barrier(); /* the request, before the index that shows it */
    queue->available.index++;
    arch_io_barrier(); /* the index, before the call to look at it */
    put(device, QUEUE_NOTIFY, 0);
    lock_release(&virtio_lock, irq);
}

/* Only the queue says who owns the request. An interrupt may be an old one: it is just a hint. */
int virtio_wait_idle(struct virtio_device *device, os_time_t deadline)
{
    while (device->queue->used.index != device->queue->available.index) {
        if (get(device, STATUS) & NEEDS_RESET)
            return OS_EIO;

        const int result = os_sem_take(&device->interrupted, time_until(deadline));

        if (result != OS_OK)
            return result;
    }
    arch_io_barrier(); /* the index, before what the device wrote */
    return OS_OK;
}
