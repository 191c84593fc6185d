/*
 * A program's standard streams, on the console. Output goes a line at a time, so that the lines of
 * two processes do not mix. Input is echoed, and can be corrected until its line ends.
 */
#include <os/program.h>

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

enum { LINE_SIZE = 256 };
enum { CTRL_D = 0x04, CTRL_U = 0x15, ASCII_DELETE = 0x7f };

static struct {
    char text[LINE_SIZE];
    size_t length;
} output;

static struct {
    char text[LINE_SIZE];
    size_t length, taken;
    bool after_cr, ended;
} input;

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

/* Erases a whole character of UTF-8, whose later bytes are 10xxxxxx. */
static void erase(void)
{
    if (input.length == 0)
        return;
    while (--input.length > 0 && (input.text[input.length] & 0xc0) == 0x80) {
    }
    os_sys_write("\b \b", 3);
}

/* Gives whether the line is ready. One that fills the buffer is handed over in parts. */
static bool edit(char c)
{
    bool ends_crlf = input.after_cr && c == '\n';

    input.after_cr = c == '\r';
    if (c == CTRL_D) {
        input.ended = input.length == 0;
        return true;
    }
    if (c == '\b' || c == ASCII_DELETE) {
        erase();
    } else if (c == CTRL_U) {
        while (input.length > 0)
            erase();
    } else if (!ends_crlf) {
        char *added = &input.text[input.length++];

        *added = (char)(c == '\r' ? '\n' : c);
        os_sys_write(added, 1);
        return *added == '\n' || input.length == LINE_SIZE;
    }
    return false;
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
    } while (!edit(c));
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

/* In place of picolibc's, which faults on the NULL that stands for all streams. */
int fflush(FILE *stream)
{
    if (!stream)
        stream = stdout;
    return stream->flush ? stream->flush(stream) : 0;
}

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
