/*
 * Device interrupts. Handlers run on the interrupt stack with interrupts masked, so they do not
 * nest; a task that one wakes runs when it returns.
 */
#ifndef OS_IRQ_H
#define OS_IRQ_H

#include <os/error.h>

OS_BEGIN_DECLS

/* The one interrupt that a program can raise. The others are numbered as by the controller. */
enum { OS_IRQ_SOFTWARE = 0 };

typedef void os_irq_handler_t(void *arg);

/*
 * Gives an interrupt its handler; it stays masked until os_irq_enable(). OS_EBUSY if it has one.
 * These calls: any context; constant time.
 */
int os_irq_attach(unsigned irq, os_irq_handler_t *handler, void *arg);

/*
 * Masks it and removes its handler. A task with interrupts on also waits for the handler to return
 * on any other CPU, so its argument can then be freed.
 */
int os_irq_detach(unsigned irq);

/* A request that comes while it is masked waits. OS_ENOENT if it has no handler. */
int os_irq_enable(unsigned irq);
int os_irq_mask(unsigned irq);

/* Raises OS_IRQ_SOFTWARE on this CPU. */
void os_irq_raise(void);

/* Whether the caller is a handler, or a timer's callback. */
bool os_irq_in_handler(void);

OS_END_DECLS

#endif
