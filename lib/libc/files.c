/* File calls, as on an empty and read-only file system. Descriptors 0 to 2 are the console. */
#include <os/console.h>

#include "lib/libc/libc.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
#pragma GCC diagnostic ignored "-Wunused-parameter"

static bool is_console(int file)
{
    return file >= STDIN_FILENO && file <= STDERR_FILENO;
}

WEAK ssize_t read(int file, void *buffer, size_t size)
{
    if (file != STDIN_FILENO)
        return libc_fail(EBADF);
    if (size == 0)
        return 0;
    return buffer ? libc_read(buffer, size) : libc_fail(EFAULT);
}

WEAK ssize_t write(int file, const void *text, size_t size)
{
    if (file != STDOUT_FILENO && file != STDERR_FILENO)
        return libc_fail(EBADF);
    return size == 0 || os_console_write(text, size) == OS_OK ? (ssize_t)size : libc_fail(EFAULT);
}

WEAK int close(int file)
{
    return is_console(file) ? 0 : libc_fail(EBADF);
}

WEAK off_t lseek(int file, off_t offset, int whence)
{
    return libc_fail(is_console(file) ? ESPIPE : EBADF);
}

WEAK int fsync(int file)
{
    return libc_fail(is_console(file) ? EINVAL : EBADF);
}

WEAK int isatty(int file)
{
    if (!is_console(file))
        errno = EBADF;
    return is_console(file);
}

WEAK int fstat(int file, struct stat *status)
{
    if (!is_console(file))
        return libc_fail(EBADF);
    *status = (struct stat){.st_mode = S_IFCHR | S_IRUSR | S_IWUSR, .st_nlink = 1};
    return 0;
}

WEAK int open(const char *path, int flags, ...)
{
    return libc_fail(flags & O_CREAT ? EROFS : ENOENT);
}

WEAK int creat(const char *path, mode_t mode)
{
    return libc_fail(EROFS);
}

WEAK int mkdir(const char *path, mode_t mode)
{
    return libc_fail(EROFS);
}

WEAK int stat(const char *restrict path, struct stat *restrict status)
{
    return libc_fail(ENOENT);
}

WEAK int access(const char *path, int mode)
{
    return libc_fail(ENOENT);
}

WEAK int unlink(const char *path)
{
    return libc_fail(ENOENT);
}

WEAK int rmdir(const char *path)
{
    return libc_fail(ENOENT);
}

WEAK int chdir(const char *path)
{
    return libc_fail(ENOENT);
}

WEAK int rename(const char *from, const char *to)
{
    return libc_fail(ENOENT);
}

/* There is no source of randomness, and a guessable one would be worse. */
WEAK int getentropy(void *buffer, size_t size)
{
    return libc_fail(ENOSYS);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name, misc-unused-parameters) */
