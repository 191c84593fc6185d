/*
 * The hooks of TRACE=1. Each call stands inside TRACE(), so it is compiled in every build, on the
 * host too, but leaves no code unless tracing is on. Any context, any lock; constant time.
 */
#ifndef KERNEL_TRACE_H
#define KERNEL_TRACE_H

#include <stddef.h>
#include <stdint.h>

#define TRACE(call) (CONFIG_TRACE ? (call) : (void)0)

struct os_task;

/* tools/trace_ring.py names these in the same order. */
enum trace_layer {
    TRACE_PAGE,
    TRACE_BLOCK,
    TRACE_SLAB,
    TRACE_HEAP,
    TRACE_POOL,
    TRACE_DOMAIN,
    TRACE_MALLOC,
    TRACE_LAYERS,
};

enum { TRACE_TIMER_IRQ = -1 };

void trace_init(uint32_t clock_hz);
void trace_stop(int status);

void trace_task_start(const struct os_task *task);
void trace_task_end(const struct os_task *task);
void trace_switch(const struct os_task *to);

/* Both while the task is on its queue. `blocker` must act to end the wait; NULL if unknown. */
void trace_wait(const struct os_task *task, const struct os_task *blocker);
void trace_wake(const struct os_task *task);

void trace_irq_enter(int irq);
void trace_irq_leave(void);

/* `bytes` is what the layer set aside. A free of none, as of NULL, is not recorded. */
void trace_alloc(enum trace_layer layer, const void *address, size_t bytes);
void trace_free(enum trace_layer layer, const void *address, size_t bytes);

/* trace_alloc() for malloc, which also knows what was asked for. NULL records a failure. */
void trace_malloc(const void *address, size_t bytes, size_t requested);

#endif
