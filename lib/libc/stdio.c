/* picolibc's output streams, on the console. */
#include <os/console.h>

#include <stdio.h>

static int put(char c, FILE *stream)
{
    (void)stream;
    os_console_write(&c, 1);
    return (unsigned char)c;
}

static FILE console = FDEV_SETUP_STREAM(put, NULL, NULL, _FDEV_SETUP_WRITE);

FILE *const stdout = &console;
FILE *const stderr = &console;
