/*
 * Spinlocks. Holding one keeps out interrupt handlers too, so it is held for a bounded time and
 * never across a wait. With one CPU, masking interrupts is all there is to do.
 *
 * With several, it is a ticket lock: CPUs get it in the order in which they asked.
 */
#ifndef KERNEL_LOCK_H
#define KERNEL_LOCK_H

#include <stdatomic.h>

#include "arch_irq.h"
#include "lib/compiler.h"

/* The lock order: a CPU may only take a lock that is further down than all that it holds. */
enum lock_rank {
    LOCK_CRITICAL,
    LOCK_SCHED,
    LOCK_DEVICE,
    LOCK_VM,
    LOCK_MM,
    LOCK_MALLOC,
    LOCK_IRQ,
    LOCK_CONSOLE,
    LOCK_TRACE,
};

struct lock {
    const char *name;
#if CONFIG_CPUS > 1
    enum lock_rank rank;
    atomic_uint next_ticket, serving;
    atomic_uint dozing; /* a bit for each CPU that has stopped spinning for it */
#endif
};

#if CONFIG_CPUS > 1

#define LOCK(label, order)               \
    {                                    \
        .name = (label), .rank = (order) \
    }

void lock_wait(struct lock *lock, unsigned ticket);
void lock_wake(unsigned dozing, unsigned ticket);

/* For DEBUG=1: these keep track of what this CPU holds, and panic if the order is broken. */
void lock_note_taking(const struct lock *lock);
void lock_note_release(const struct lock *lock);

/* For a caller that knows that interrupts are masked. It releases with IRQ_STATE_MASKED. */
static ALWAYS_INLINE void lock_acquire_masked(struct lock *lock)
{
    if (CONFIG_DEBUG)
        lock_note_taking(lock);

    /* Relaxed: a ticket only has to be unique. */
    const unsigned ticket = atomic_fetch_add_explicit(&lock->next_ticket, 1, memory_order_relaxed);

    /* Acquire: we see all that the last holder wrote before its release below. */
    if (atomic_load_explicit(&lock->serving, memory_order_acquire) != ticket)
        lock_wait(lock, ticket);
}

static ALWAYS_INLINE void lock_pass_on(struct lock *lock)
{
    if (CONFIG_DEBUG)
        lock_note_release(lock);

    /* Relaxed: only the holder writes it. */
    const unsigned ticket = atomic_load_explicit(&lock->serving, memory_order_relaxed);

    /* A release, so that what we wrote goes before the next one's turn. */
    atomic_store_explicit(&lock->serving, ticket + 1, memory_order_release);

    /*
     * A CPU sets its bit and then reads `serving`, so either it sees its turn, or we see the bit.
     * That takes a fence: QEMU on x86 lets an AArch64 load-acquire overtake a store-release.
     */
    atomic_thread_fence(memory_order_seq_cst);

    /* Acquire: with the bit, we see the ticket that its CPU awaits. */
    const unsigned dozing = atomic_load_explicit(&lock->dozing, memory_order_acquire);

    if (unlikely(dozing))
        lock_wake(dozing, ticket + 1);
}

#else

#define LOCK(label, order) \
    {                      \
        .name = (label)    \
    }

static ALWAYS_INLINE void lock_acquire_masked(struct lock *lock)
{
    (void)lock;
}

static ALWAYS_INLINE void lock_pass_on(struct lock *lock)
{
    (void)lock;
}

#endif

static ALWAYS_INLINE irq_state_t lock_acquire(struct lock *lock)
{
    const irq_state_t irq = arch_irq_save();

    lock_acquire_masked(lock);
    return irq;
}

static ALWAYS_INLINE void lock_release(struct lock *lock, irq_state_t irq)
{
    lock_pass_on(lock);
    arch_irq_restore(irq);
}

/* Lets interrupts and other CPUs in between two steps of a long job. What it guards may change. */
static ALWAYS_INLINE void lock_breathe(struct lock *lock, irq_state_t irq)
{
    lock_release(lock, irq);
    (void)lock_acquire(lock);
}

#endif
