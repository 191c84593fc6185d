/*
 * What every other public header builds on.
 *
 * The comment on each call ends with who may make it and what bounds its time:
 *
 *   "Any context"  tasks, interrupt handlers, and code that has interrupts masked.
 *   "Tasks only"   not interrupt handlers.
 *   "May block"    gives OS_ECONTEXT where it would have to wait but cannot: in a handler, with
 *                  interrupts masked, or under the scheduler lock.
 *
 * Objects are declared in full so that they can live in the caller's storage. Their members are
 * private, and an object must not be copied or moved while it is in use.
 */
#ifndef OS_BASE_H
#define OS_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define OS_BEGIN_DECLS extern "C" {
#define OS_END_DECLS }
#else
#define OS_BEGIN_DECLS
#define OS_END_DECLS
#endif

#define OS_NORETURN __attribute__((noreturn))
#define OS_PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* Private: the link by which the kernel keeps an object on a list. */
struct os_link {
    struct os_link *next, *prev;
};

#endif
