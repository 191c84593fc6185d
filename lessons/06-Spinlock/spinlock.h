/* A lock that one task at a time can hold. Not for interrupt handlers, which cannot wait. */
#pragma once

#include <stdatomic.h>

/* All zeros is an open lock. */
struct spinlock {
    atomic_uint taken;
};

void spin_lock(struct spinlock *lock);
void spin_unlock(struct spinlock *lock);
