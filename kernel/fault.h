/* How the kernel reports what must never happen. */
#ifndef KERNEL_FAULT_H
#define KERNEL_FAULT_H

#include <os/fault.h>

/* Returns only if the application's handler does. Call it with no lock held and nothing changed. */
__attribute__((cold)) void fault_misuse(const char *cause, const void *address);

__attribute__((cold)) OS_NORETURN void fault_fatal(os_fault_kind_t kind, const char *cause,
                                                   const void *address);

/* Blames `task`, which need not be the one that runs. */
__attribute__((cold)) OS_NORETURN void fault_stack_overflow(const os_task_t *task);

__attribute__((cold)) OS_NORETURN void panic(const char *format, ...) OS_PRINTF_LIKE(1, 2);

#endif
