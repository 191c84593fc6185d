/*
 * A task's stack, from low addresses to high:
 *
 *     stack_bottom -> canary | painted, never used ... used | stack_top -> thread-local storage
 */
#ifndef KERNEL_SCHED_STACK_H
#define KERNEL_SCHED_STACK_H

#include <os/task.h>

#include "lib/compiler.h"

#define STACK_PAINT (UINTPTR_MAX / 0xff * 0xa5)

/* What thread-local storage adds to a stack that ends on a 16-byte boundary. */
size_t stack_tls_bytes(void);

/* Whether a task can start on this memory. */
bool stack_fits(const void *memory, size_t size);

/* Lays the stack out in memory that fits. */
void stack_init(os_task_t *task, void *memory, size_t size);

/*
 * The canary holds its own address, so checking it needs no constant. A large frame can step over
 * the canary, which is why sp is checked too.
 */
static ALWAYS_INLINE bool stack_is_intact(const os_task_t *task, uintptr_t sp)
{
    const uintptr_t *bottom = task->stack_bottom;

    return *bottom == (uintptr_t)bottom && sp > (uintptr_t)bottom;
}

/* Never returns. It is declared as if it did, so that a caller can jump to it without a frame. */
int stack_overflowed(const os_task_t *task);

#endif
