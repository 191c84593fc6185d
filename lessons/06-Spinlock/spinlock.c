/* A spinlock: who finds it taken tries again and again. */
#include "spinlock.h"

void spin_lock(struct spinlock *lock)
{
    /*
     * One instruction, amoswap, writes 1 and returns what was there, so nothing can come between
     * looking and taking. "Acquire" keeps the accesses that follow from happening earlier.
     */
    while (atomic_exchange_explicit(&lock->taken, 1, memory_order_acquire) == 1)
        continue;
}

void spin_unlock(struct spinlock *lock)
{
    /* "Release" makes all that we wrote visible before the lock is seen to be open. */
    atomic_store_explicit(&lock->taken, 0, memory_order_release);
}
