/* Reads the console a line at a time, for one task at a time. */
#include <os/mutex.h>

#include "kernel/console.h"
#include "lib/libc/libc.h"
#include "lib/libc/typed_line.h"

static os_mutex_t reader;
static struct typed_line line;

static void echo(const char *text, size_t size)
{
    os_console_write(text, size);
}

/* A pipe sends its end only once, so after an end nothing waits until a key has come. */
static int read_line(void)
{
    char c = 0;

    line.length = line.taken = 0;
    do {
        const int result = os_console_read(&c, 1, line.ended ? OS_NO_WAIT : OS_FOREVER);

        if (result != 1)
            return line.ended ? OS_OK : result;
    } while (!typed_line_edit(&line, c, echo));
    return OS_OK;
}

int libc_read(char *bytes, size_t size)
{
    int count = 0;

    console_flush();

    int result = os_mutex_lock(&reader, OS_FOREVER);

    if (result != OS_OK && result != OS_EOWNERDEAD)
        return libc_fail(EAGAIN);
    result = line.taken < line.length ? OS_OK : read_line();
    while ((size_t)count < size && line.taken < line.length)
        bytes[count++] = line.text[line.taken++];
    os_mutex_unlock(&reader);
    if (result != OS_OK && count == 0)
        return libc_fail(result == OS_ECONTEXT ? EAGAIN : EIO);
    return count;
}
