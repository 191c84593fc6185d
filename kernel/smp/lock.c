/* The slow half of a spinlock, and the check of the lock order. */
#include "kernel/lock.h"

#include "kernel/fault.h"
#include "kernel/smp/smp.h"

/*
 * Several times the longest holding. A wait that outlasts this is for a long critical section, or
 * for an emulated core that its host has put aside and that needs our share of the host to go on.
 */
enum { TURNS_BEFORE_DOZING = 1000 };

static atomic_uint awaited_tickets[CONFIG_CPUS];

/* Acquire, for the same reason as the first look in lock_acquire_masked(). */
static bool may_go_on(const struct lock *lock, unsigned ticket)
{
    return smp_heed_stop() || atomic_load_explicit(&lock->serving, memory_order_acquire) == ticket;
}

static void doze_until_served(struct lock *lock, unsigned ticket)
{
    const unsigned self = cpu_number(arch_cpu());

    /* Relaxed: whoever sees our bit, which is set next, sees this too. */
    atomic_store_explicit(&awaited_tickets[self], ticket, memory_order_relaxed);
    atomic_fetch_or(&lock->dozing, 1U << self);
    atomic_thread_fence(memory_order_seq_cst); /* lock_pass_on() has the other half */
    while (!may_go_on(lock, ticket))
        arch_cpu_doze();
    atomic_fetch_and(&lock->dozing, ~(1U << self));
}

void lock_wait(struct lock *lock, unsigned ticket)
{
    for (unsigned turn = 0; turn < TURNS_BEFORE_DOZING; turn++) {
        if (may_go_on(lock, ticket))
            return;
        arch_spin_pause();
    }
    doze_until_served(lock, ticket);
}

void lock_wake(unsigned dozing, unsigned ticket)
{
    for (unsigned number = 0; number < CONFIG_CPUS; number++) {
        if (dozing & 1U << number &&
            atomic_load_explicit(&awaited_tickets[number], memory_order_relaxed) == ticket)
            arch_cpu_wake(&cpus[number]);
    }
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
