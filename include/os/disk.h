/*
 * The machine's disk, as numbered sectors. The first call starts its driver, and gives OS_ENOMEM if
 * there is no room for that. Every call gives OS_ENOENT if there is no disk, OS_ENOTSUP if there is
 * one that cannot be driven, and OS_EIO if the device reports a failure.
 *
 * Reads, writes and flushes take turns, most urgent task first. The time-out covers the whole call;
 * as each has to wait, OS_NO_WAIT starts nothing and gives OS_ETIMEDOUT. Once a call has returned,
 * or its task has been killed, its buffer is not touched again.
 */
#ifndef OS_DISK_H
#define OS_DISK_H

#include <os/time.h>

OS_BEGIN_DECLS

enum { OS_DISK_SECTOR_SIZE = 512 };

typedef struct {
    uint64_t sectors;
    bool read_only;
} os_disk_info_t;

/* Describes the disk, without waiting for it. Tasks only; constant time once it is started. */
int os_disk_info(os_disk_info_t *info);

/*
 * Reads `count` sectors into a buffer of any alignment. OS_ERANGE, and nothing is read, unless all
 * of them are on the disk. Tasks only; may block; linear in `count`.
 */
int os_disk_read(uint64_t sector, void *buffer, size_t count, os_time_t timeout);

/*
 * Writes likewise, or gives OS_EREADONLY. After a time-out or a kill, the first few sectors may
 * still be written, but before any later call reaches the disk. As os_disk_read().
 */
int os_disk_write(uint64_t sector, const void *buffer, size_t count, os_time_t timeout);

/* Returns when all that was written would survive a loss of power. Tasks only; may block. */
int os_disk_flush(os_time_t timeout);

OS_END_DECLS

#endif
