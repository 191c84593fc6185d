/* disk, diskread and diskwrite: the disk, a sector at a time. */
#include "command.h"

#include <os/console.h>
#include <os/disk.h>

#define TIMEOUT OS_SEC(30)

enum { ROW = 16 };

/* Says what went wrong, if anything did. */
static bool succeeded(int result, uintptr_t sector)
{
    os_disk_info_t info;

    if (result == OS_ENOENT)
        os_printf("error: there is no disk; in QEMU, attach one with 'make qemu DISK=file'\n");
    else if (result == OS_EREADONLY)
        os_printf("error: the disk is read-only\n");
    else if (result == OS_ERANGE && os_disk_info(&info) == OS_OK)
        os_printf("error: sector %lu is out of range; the disk has %llu, numbered from 0\n",
                  (unsigned long)sector, (unsigned long long)info.sectors);
    else if (result != OS_OK)
        os_printf("error: disk: %s\n", os_strerror(result));
    return result == OS_OK;
}

static void describe_disk(char *const args[])
{
    os_disk_info_t info;

    (void)args;
    if (succeeded(os_disk_info(&info), 0))
        os_printf("%llu sector%s of %d bytes, %s\n", (unsigned long long)info.sectors,
                  info.sectors == 1 ? "" : "s", OS_DISK_SECTOR_SIZE,
                  info.read_only ? "read-only" : "writable");
}

static void print_row(const uint8_t *row, unsigned offset)
{
    char hex[3 * ROW + 1], text[ROW + 1] = {0};

    for (size_t i = 0; i < ROW; i++) {
        os_snprintf(hex + 3 * i, sizeof(hex) - 3 * i, " %02x", row[i]);
        text[i] = (char)(row[i] >= ' ' && row[i] <= '~' ? row[i] : '.');
    }
    os_printf("%03x %s  |%s|\n", offset, hex, text);
}

/* As in hexdump, a star stands for rows like the one above. */
static void dump(const uint8_t *data)
{
    bool skipping = false;

    for (unsigned at = 0; at < OS_DISK_SECTOR_SIZE; at += ROW) {
        const bool inner = at > 0 && at + ROW < OS_DISK_SECTOR_SIZE;
        const bool repeats = inner && __builtin_memcmp(data + at, data + at - ROW, ROW) == 0;

        if (!repeats)
            print_row(data + at, at);
        else if (!skipping)
            os_printf("*\n");
        skipping = repeats;
    }
}

static void read_sector(char *const args[])
{
    uint8_t data[OS_DISK_SECTOR_SIZE];
    uintptr_t sector;

    if (command_number(args[0], &sector) &&
        succeeded(os_disk_read(sector, data, 1, TIMEOUT), sector))
        dump(data);
}

static void write_sector(char *const args[])
{
    char data[OS_DISK_SECTOR_SIZE] = {0}; /* longer than any line */
    size_t length = 0;
    uintptr_t sector;

    for (char *const *word = args + 1; *word; word++)
        length += (size_t)os_snprintf(data + length, sizeof(data) - length, "%s%s",
                                      length ? " " : "", *word);
    if (command_number(args[0], &sector) &&
        succeeded(os_disk_write(sector, data, 1, TIMEOUT), sector) &&
        succeeded(os_disk_flush(TIMEOUT), sector))
        os_printf("sector %lu: wrote %zu byte%s and %zu zeros, and flushed\n",
                  (unsigned long)sector, length, plural(length), sizeof(data) - length);
}

const struct command disk_commands[] = {
    {"disk", "", "show the size of the disk", 0, 0, describe_disk},
    {"diskread", "N", "show sector N in hex and as text", 1, 1, read_sector},
    {"diskwrite", "N TEXT", "replace sector N with the text and zeros, and flush", 2,
     COMMAND_ARGS_MAX, write_sector},
    {0},
};
