/*
 * A virtio device on MMIO, legacy or modern, with one queue that holds one request at a time.
 * The CPU must be little-endian, and its caches coherent with the device.
 */
#ifndef KERNEL_DRIVERS_VIRTIO_H
#define KERNEL_DRIVERS_VIRTIO_H

#include <os/sem.h>

#include "kernel/machine/machine.h"

enum { VIRTIO_QUEUE_SIZE = 4, VIRTIO_QUEUE_ALIGNMENT = 4096, VIRTIO_USED_ALIGNMENT = 16 };

/* A split virtqueue. A legacy device is told only where it starts, so the layout is fixed. */
struct virtio_queue {
    struct {
        uint64_t address;
        uint32_t size;
        uint16_t flags, next;
    } descriptors[VIRTIO_QUEUE_SIZE];
    struct {
        uint16_t flags, index, ring[VIRTIO_QUEUE_SIZE], event;
    } available;
    _Alignas(VIRTIO_USED_ALIGNMENT) struct {
        uint16_t flags, index;
        struct {
            uint32_t id, size;
        } ring[VIRTIO_QUEUE_SIZE];
        uint16_t event;
    } used;
};

struct virtio_device {
    volatile uint32_t *registers;
    unsigned irq;
    bool is_legacy;
    uint32_t features; /* those of its type that both sides know */
    volatile struct virtio_queue *queue;
    os_sem_t interrupted;
};

/* One part of a request. Those that the device reads come first. */
struct virtio_buffer {
    void *start;
    size_t size;
    bool device_writes;
};

/* Looks through the machine's slots for a device of this type, or gives OS_ENOENT. */
int virtio_find(struct virtio_device *device, uint32_t type);

/* `queue` is aligned to VIRTIO_QUEUE_ALIGNMENT, and is the device's for good if this succeeds. */
int virtio_start(struct virtio_device *device, uint32_t features, struct virtio_queue *queue);

/* A field of the configuration that belongs to the device's type. */
uint64_t virtio_config64(const struct virtio_device *device, unsigned offset);

/* Hands a request to an idle device. The buffers are the device's until it is idle again. */
void virtio_submit(struct virtio_device *device, const struct virtio_buffer *buffers,
                   unsigned count);

/* Blocks until the device has no request, whoever made it. OS_EIO if the device has given up. */
int virtio_wait_idle(struct virtio_device *device, os_time_t deadline);

#endif
