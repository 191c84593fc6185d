/* Starting, interrupting and stopping the other CPUs. With one CPU there is nothing to do. */
#ifndef KERNEL_SMP_SMP_H
#define KERNEL_SMP_SMP_H

#include <stdatomic.h>

#include "kernel/cpu.h"

/* What the entry code of a further core looks at, before it has a stack. It knows this layout. */
extern struct invitation {
    atomic_uintptr_t id; /* the core that may come, which accepts by changing this to all ones */
    struct cpu *cpu;
} smp_invitation;

/* Where the entry code goes once the core has accepted, and has its stacks and its trap vector. */
OS_NORETURN void smp_arrive(void);

/* The handler of arch_cpu_poke(), for the architecture to call once it has cleared the request. */
void smp_interrupt(void);

/* OS_IRQ_SOFTWARE, which shares the hardware's interrupt with pokes. */
void smp_software_raise(void);
void smp_software_set_enabled(bool enabled);

#if CONFIG_CPUS > 1

/* From the main task: brings up the others, and says how many run. */
void smp_start(void);

/*
 * For the end of the system, with interrupts masked. Only the first CPU to call either of these
 * returns, and it may call them again. From then on it waits for no lock.
 */
void smp_claim_stop(void);
void smp_stop_others(void);

/* Whether this CPU has claimed the stop. If another has, this does not return. */
bool smp_heed_stop(void);

#else

static inline void smp_start(void)
{
}

static inline void smp_claim_stop(void)
{
}

static inline void smp_stop_others(void)
{
}

static inline bool smp_heed_stop(void)
{
    return false;
}

#endif

#endif
