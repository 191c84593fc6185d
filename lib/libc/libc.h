/* What the files that connect picolibc to the kernel share. */
#ifndef LIB_LIBC_LIBC_H
#define LIB_LIBC_LIBC_H

#include <errno.h>
#include <stddef.h>

/* An application may bring its own. */
#define WEAK __attribute__((weak))

static inline int libc_fail(int code)
{
    errno = code;
    return -1;
}

/* Adds to the calling task's line, and sends the line when it ends. */
void libc_put(char c);

/* Waits for a line, and gives up to `size` bytes of it: 0 at the end of input, or -1 with errno. */
int libc_read(char *bytes, size_t size);

#endif
