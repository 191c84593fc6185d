/* What kernel/disk.c asks of a disk's driver. */
#ifndef KERNEL_DRIVERS_DISK_H
#define KERNEL_DRIVERS_DISK_H

#include <os/disk.h>

struct disk_request {
    enum disk_operation { DISK_READ, DISK_WRITE, DISK_FLUSH } operation;
    uint64_t sector;
    size_t count;
    uint8_t *buffer;
    os_time_t deadline;
};

struct disk {
    os_disk_info_t info;

    /*
     * Carries out a valid request. Tasks call it one at a time, but the one before may have been
     * killed anywhere in it.
     */
    int (*serve)(const struct disk_request *request);
};

/* Finds the disk and starts it, without blocking. It is called again only if it failed. */
int disk_driver_start(struct disk *disk);

#endif
