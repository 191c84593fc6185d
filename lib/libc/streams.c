/* The stream calls that picolibc 1.8 lacks or gets wrong, for applications and for processes. */
#include "lib/libc/libc.h"

#include <stdio-bufio.h>
#include <stdio.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): picolibc names them its way */

/* picolibc's faults on the NULL that stands for all streams. stderr shares stdout's line. */
WEAK int fflush(FILE *stream)
{
    if (!stream)
        stream = stdout;
    return stream->flush ? stream->flush(stream) : 0;
}

/* picolibc's loses a last line that has no newline. */
WEAK char *fgets(char *text, int size, FILE *stream)
{
    int length = 0, c = 0;

    if (size <= 0)
        return NULL;
    while (length < size - 1 && c != '\n' && (c = fgetc(stream)) != EOF)
        text[length++] = (char)c;
    if (c == EOF && (length == 0 || !feof(stream)))
        return NULL;
    text[length] = '\0';
    return text;
}

/* picolibc's knows only the streams of fdopen(). */
WEAK int fileno(FILE *stream)
{
    if (stream->flags & __SBUF)
        return ((struct __file_bufio *)(void *)stream)->fd;
    if (stream == stdin)
        return STDIN_FILENO;
    if (stream == stdout)
        return STDOUT_FILENO;
    return stream == stderr ? STDERR_FILENO : libc_fail(EBADF);
}

WEAK int fgetpos(FILE *stream, fpos_t *position)
{
    const long offset = ftell(stream);

    if (offset < 0)
        return -1;
    *position = offset;
    return 0;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): picolibc gives the type */
WEAK int fsetpos(FILE *stream, fpos_t *position)
{
    return fseek(stream, (long)*position, SEEK_SET);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
