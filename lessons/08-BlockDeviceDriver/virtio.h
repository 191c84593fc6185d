/* What driver and device agree on: the registers and queue of virtio 1.x over MMIO. */
#pragma once

#include <stdint.h>

/* The registers, as byte offsets. Each has 32 bits; an address takes two, the low half first. */
enum {
    VIRTIO_MAGIC = 0x00,
    VIRTIO_VERSION = 0x04,
    VIRTIO_DEVICE_ID = 0x08,
    VIRTIO_DRIVER_FEATURES = 0x20,
    VIRTIO_DRIVER_FEATURES_WORD = 0x24,
    VIRTIO_QUEUE_SELECT = 0x30,
    VIRTIO_QUEUE_SIZE = 0x38,
    VIRTIO_QUEUE_READY = 0x44,
    VIRTIO_QUEUE_NOTIFY = 0x50,
    VIRTIO_INTERRUPT_STATUS = 0x60,
    VIRTIO_INTERRUPT_ACK = 0x64,
    VIRTIO_STATUS = 0x70,
    VIRTIO_QUEUE_DESCRIPTORS = 0x80,
    VIRTIO_QUEUE_AVAILABLE = 0x90,
    VIRTIO_QUEUE_USED = 0xa0,
};

/* The bits of VIRTIO_STATUS: how far the driver has got in setting the device up. */
enum { STATUS_SEEN = 1, STATUS_HAVE_DRIVER = 2, STATUS_DRIVER_OK = 4, STATUS_FEATURES_OK = 8 };

#define QUEUE_SIZE 4 /* a power of two; a request takes three descriptors */

/* One buffer. A request is a chain of them. */
struct descriptor {
    uint64_t address;
    uint32_t length;
    uint16_t flags;
    uint16_t next;
};
enum { HAS_NEXT = 1, DEVICE_WRITES = 2 };

/* Driver to device: the first descriptor of each request. `count` is of all requests so far. */
struct available_ring {
    uint16_t flags;
    uint16_t count;
    uint16_t ring[QUEUE_SIZE];
    uint16_t unused;
};

/* Device to driver: the requests that are done. */
struct used_ring {
    uint16_t flags;
    uint16_t count;
    struct {
        uint32_t descriptor;
        uint32_t length;
    } ring[QUEUE_SIZE];
    uint16_t unused;
};

/* The first buffer of a request to a disk. */
struct request_header {
    uint32_t type;
    uint32_t reserved;
    uint64_t sector;
};
enum { REQUEST_READ = 0, REQUEST_WRITE = 1 };
