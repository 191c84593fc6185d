/* What C++ needs when it has no library of its own: new, delete, and static objects. */
#include <os/console.h>

#include "lib/libc/libc.h"

#include <stdlib.h>
#include <sys/lock.h>

/* The operators' names hold a letter for the type of size_t. */
#if __SIZEOF_SIZE_T__ == 8
#define SIZE "m"
#else
#define SIZE "j"
#endif

void *new_object(size_t size) __asm__("_Znw" SIZE);
void *new_array(size_t size) __asm__("_Zna" SIZE);
void delete_object(void *object) __asm__("_ZdlPv");
void delete_array(void *array) __asm__("_ZdaPv");
void delete_sized_object(void *object, size_t size) __asm__("_ZdlPv" SIZE);
void delete_sized_array(void *array, size_t size) __asm__("_ZdaPv" SIZE);
void __cxa_pure_virtual(void);
int __cxa_guard_acquire(const char *done);
void __cxa_guard_release(char *done);

WEAK void *const __dso_handle = NULL;

WEAK void *new_object(size_t size)
{
    void *object = malloc(size);

    if (!object) {
        os_printf("new: no memory for %zu bytes\n", size);
        abort();
    }
    return object;
}

WEAK void *new_array(size_t size)
{
    return new_object(size);
}

WEAK void delete_object(void *object)
{
    free(object);
}

WEAK void delete_array(void *array)
{
    delete_object(array);
}

WEAK void delete_sized_object(void *object, size_t size)
{
    (void)size;
    delete_object(object);
}

WEAK void delete_sized_array(void *array, size_t size)
{
    (void)size;
    delete_array(array);
}

WEAK void __cxa_pure_virtual(void)
{
    os_printf("a pure virtual function was called\n");
    abort();
}

/* Gives 1, and keeps the lock, if the caller is to construct a function's static object. */
WEAK int __cxa_guard_acquire(const char *done)
{
    __LIBC_LOCK();
    if (!*done)
        return 1;
    __LIBC_UNLOCK();
    return 0;
}

WEAK void __cxa_guard_release(char *done)
{
    *done = 1;
    __LIBC_UNLOCK();
}
