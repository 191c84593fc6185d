/*
 * Spinlocks. Holding one keeps out interrupt handlers too, so it is held for a bounded time and
 * never across a wait. With one CPU, masking interrupts is all there is to do.
 */
#ifndef KERNEL_LOCK_H
#define KERNEL_LOCK_H

#include "arch_irq.h"
#include "lib/compiler.h"

struct lock {
    const char *name;
};

static ALWAYS_INLINE irq_state_t lock_acquire(struct lock *lock)
{
    (void)lock;
    return arch_irq_save();
}

/* For a caller that knows that interrupts are masked. It releases with IRQ_STATE_MASKED. */
static ALWAYS_INLINE void lock_acquire_masked(struct lock *lock)
{
    (void)lock;
}

static ALWAYS_INLINE void lock_release(struct lock *lock, irq_state_t irq)
{
    (void)lock;
    arch_irq_restore(irq);
}

/* Lets pending interrupts in between two steps of a long job. What the lock guards may change. */
static ALWAYS_INLINE void lock_breathe(struct lock *lock, irq_state_t irq)
{
    lock_release(lock, irq);
    (void)lock_acquire(lock);
}

#endif
