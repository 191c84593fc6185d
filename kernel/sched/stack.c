/* Lays out a task's stack and its thread-local storage. */
#include "kernel/sched/stack.h"

#include "kernel/arch/arch.h"
#include "kernel/fault.h"
#include "kernel/sections.h"
#include "lib/bits.h"
#include "lib/string.h"

enum { STACK_ALIGNMENT = 16 };

_Static_assert(ARCH_MIN_STACK + 128 <= (int)OS_TASK_STACK_MIN, "the promise of <os/task.h>");

static size_t tls_gap(void)
{
    return ALIGN_UP(ARCH_TLS_GAP, TLS_ALIGNMENT);
}

size_t stack_tls_bytes(void)
{
    return ALIGN_UP(tls_gap() + TLS_SIZE, TLS_ALIGNMENT) + TLS_ALIGNMENT - STACK_ALIGNMENT;
}

static uintptr_t bottom_of(const void *memory)
{
    return ALIGN_UP((uintptr_t)memory, sizeof(uintptr_t));
}

static uintptr_t top_of(const void *memory, size_t size)
{
    return ALIGN_DOWN((uintptr_t)memory + size - tls_gap() - TLS_SIZE, TLS_ALIGNMENT);
}

bool stack_fits(const void *memory, size_t size)
{
    return memory && size <= UINTPTR_MAX - (uintptr_t)memory && size > stack_tls_bytes() &&
           top_of(memory, size) >= bottom_of(memory) + ARCH_MIN_STACK;
}

static void tls_init(char *variables)
{
    memcpy(variables, (const void *)TLS_START, TLS_DATA_SIZE);
    memset(variables + TLS_DATA_SIZE, 0, TLS_SIZE - TLS_DATA_SIZE);
}

void stack_init(os_task_t *task, void *memory, size_t size)
{
    const uintptr_t bottom = bottom_of(memory), top = top_of(memory, size);

    memset((void *)bottom, (uint8_t)STACK_PAINT, top - bottom);
    task->stack_bottom = (uintptr_t *)bottom;
    *task->stack_bottom = bottom;
    task->stack_top = (void *)top;
    tls_init((char *)top + tls_gap());
}

int stack_overflowed(const os_task_t *task)
{
    fault_stack_overflow(task);
}
