/*
 * A program's standard streams, on the console. Output goes a line at a time, so that the lines of
 * two processes do not mix. Input is echoed, and can be corrected until its line ends.
 */
#include <os/program.h>

#include "lib/libc/typed_line.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { LINE_SIZE = 256 };

static struct {
    char text[LINE_SIZE];
    size_t length;
} output;

static struct typed_line input;

static int flush(FILE *stream)
{
    long result = output.length ? os_sys_write(output.text, output.length) : 0;

    (void)stream;
    output.length = 0;
    return result < 0 ? EOF : 0;
}

static int put(char c, FILE *stream)
{
    output.text[output.length++] = c;
    if ((c == '\n' || output.length == LINE_SIZE) && flush(stream) != 0)
        return _FDEV_ERR;
    return (unsigned char)c;
}

/* One buffer serves both streams, which keeps them in order. */
static int put_at_once(char c, FILE *stream)
{
    return put(c, stream) < 0 || flush(stream) != 0 ? _FDEV_ERR : (unsigned char)c;
}

static void echo(const char *text, size_t size)
{
    os_sys_write(text, size);
}

/* A byte at a time, so that what follows the line is still there for the shell. */
static bool read_line(void)
{
    char c = 0;

    flush(stdout);
    input.length = input.taken = 0;
    do {
        if (os_sys_read(&c, 1, OS_FOREVER) != 1)
            return false;
    } while (!typed_line_edit(&input, c, echo));
    return true;
}

static int get(FILE *stream)
{
    (void)stream;
    if (input.taken == input.length && !input.ended && !read_line())
        return _FDEV_ERR;
    return input.ended ? _FDEV_EOF : (unsigned char)input.text[input.taken++];
}

static FILE in = FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ);
static FILE out = FDEV_SETUP_STREAM(put, NULL, flush, _FDEV_SETUP_WRITE);
static FILE errors = FDEV_SETUP_STREAM(put_at_once, NULL, flush, _FDEV_SETUP_WRITE);

FILE *const stdin = &in;
FILE *const stdout = &out;
FILE *const stderr = &errors;

static ssize_t fail(int code)
{
    errno = code;
    return -1;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

/* Weak like write(), since ISO C leaves both names to the program. */
__attribute__((weak)) ssize_t read(int file, void *buffer, size_t size)
{
    char *bytes = buffer;
    size_t count = 0;

    if (file != STDIN_FILENO)
        return fail(EBADF);
    while (count < size && (count == 0 || input.taken < input.length)) {
        int c = get(stdin);

        if (c < 0)
            return c == _FDEV_EOF ? 0 : fail(EIO);
        bytes[count++] = (char)c;
    }
    return (ssize_t)count;
}

__attribute__((weak)) ssize_t write(int file, const void *text, size_t size)
{
    if (file != STDOUT_FILENO && file != STDERR_FILENO)
        return fail(EBADF);
    flush(stdout);

    long result = size ? os_sys_write(text, size) : 0;

    return result >= 0 ? result : fail(result == OS_EFAULT ? EFAULT : EINVAL);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
