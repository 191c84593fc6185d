/* Lesson 08: writes a sector and reads it back, and is told by interrupt when each is done. */
#include "disk.h"
#include "print.h"
#include "timer.h"
#include "trap.h"

#define SECTOR 1
#define BEYOND_THE_END 1000000

static const char first[SECTOR_SIZE] = "Hello, disk!";
static const char second[SECTOR_SIZE] = "This stays when the power is off.";
static char buffer[SECTOR_SIZE];

static void write_and_read_back(const char *text)
{
    check(disk_write(SECTOR, text), "the write succeeds");
    print("sector %u written: %s\n", SECTOR, text);
    check(disk_read(SECTOR, buffer), "the read succeeds");
    for (unsigned i = 0; i < SECTOR_SIZE; i++)
        check(buffer[i] == text[i], "every byte comes back as it was written");
    print("sector %u read:    %s\n", SECTOR, buffer);
}

int main(void)
{
    trap_init();
    timer_init();
    disk_init();

    /* Two texts, so that what an earlier run left on the disk cannot fool us. */
    write_and_read_back(first);
    write_and_read_back(second);
    check(!disk_read(BEYOND_THE_END, buffer), "a sector beyond the end is refused");
    print("sector %u refused\n", BEYOND_THE_END);

    check(disk_completions == 5, "each request is completed by an interrupt");
    print("main: %u requests completed by interrupt\n", disk_completions);
    return 0;
}
