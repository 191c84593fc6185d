/* The standard streams, on the console. */
#include "kernel/console.h"
#include "lib/libc/libc.h"

#include <stdio.h>

static int put(char c, FILE *stream)
{
    (void)stream;
    libc_put(c);
    return (unsigned char)c;
}

static int put_at_once(char c, FILE *stream)
{
    (void)stream;
    os_console_write(&c, 1);
    return (unsigned char)c;
}

static int flush(FILE *stream)
{
    (void)stream;
    console_flush();
    return 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): picolibc gives the type */
static int set_buffering(FILE *stream, char *buffer, int mode, size_t size)
{
    (void)buffer;
    (void)size;
    if (mode != _IONBF && mode != _IOLBF && mode != _IOFBF)
        return libc_fail(EINVAL);
    stream->put = mode == _IONBF ? put_at_once : put;
    return 0;
}

static int get(FILE *stream)
{
    char c = 0;
    const int count = feof(stream) ? 0 : libc_read(&c, 1);

    if (count == 1)
        return (unsigned char)c;
    return count == 0 ? _FDEV_EOF : _FDEV_ERR;
}

#define OUTPUT FDEV_SETUP_EXT(put, NULL, flush, flush, NULL, set_buffering, _FDEV_SETUP_WRITE)

static FILE in = FDEV_SETUP_STREAM(NULL, get, NULL, _FDEV_SETUP_READ);
static struct __file_ext out = OUTPUT, errors = OUTPUT;

WEAK FILE *const stdin = &in;
WEAK FILE *const stdout = &out.cfile.file;
WEAK FILE *const stderr = &errors.cfile.file;
