/* Corruption and CPU faults. They all go to one handler, which an application may replace. */
#ifndef OS_FAULT_H
#define OS_FAULT_H

#include <os/task.h>

OS_BEGIN_DECLS

typedef enum {
    OS_FAULT_TRAP,           /* an exception or interrupt that nothing expected */
    OS_FAULT_PANIC,          /* the kernel cannot go on */
    OS_FAULT_STACK_OVERFLOW, /* `task` ran off its stack */
    OS_FAULT_MISUSE,         /* an allocator refused a pointer, and changed nothing */
    OS_FAULT_CORRUPTION,     /* memory was overwritten */
} os_fault_kind_t;

typedef struct {
    os_fault_kind_t kind;
    const char *cause; /* such as "double free" */
    uintptr_t address;
    uintptr_t pc;
    os_task_t *task; /* the one that was running; NULL during boot */
    bool in_interrupt;
} os_fault_t;

/*
 * Runs with interrupts masked. If it returns from OS_FAULT_MISUSE, the refused call has no effect
 * and the caller goes on. If it returns from any other kind, the default handler runs after it.
 */
typedef void os_fault_handler_t(const os_fault_t *fault);

/*
 * Gives the handler that it replaces. NULL stands for the default, which prints the fault with a
 * backtrace and stops the machine with a non-zero status. Any context; constant time.
 */
os_fault_handler_t *os_fault_set_handler(os_fault_handler_t *handler);

OS_END_DECLS

#endif
