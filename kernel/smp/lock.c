/* The slow half of a spinlock, and the check of the lock order. */
#include "kernel/lock.h"

#include "kernel/fault.h"
#include "kernel/smp/smp.h"

void lock_wait(struct lock *lock, unsigned ticket)
{
    /* Acquire, for the same reason as the first look in lock_acquire_masked(). */
    while (!smp_heed_stop() && atomic_load_explicit(&lock->serving, memory_order_acquire) != ticket)
        arch_spin_pause();
}

void lock_note_taking(const struct lock *lock)
{
    const unsigned held = arch_cpu()->locks_held;

    if (held >> lock->rank && !smp_heed_stop()) {
        panic("lock order: \"%s\" (rank %d) taken while holding ranks %#x", lock->name, lock->rank,
              held);
    }
    arch_cpu()->locks_held = held | 1U << lock->rank;
}

void lock_note_release(const struct lock *lock)
{
    arch_cpu()->locks_held &= ~(1U << lock->rank);
}
