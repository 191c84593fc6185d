/* Counts the instructions that the CPU has retired. Call instret_start() first. */
#ifndef BENCH_INSTRET_H
#define BENCH_INSTRET_H

static inline void instret_start(void)
{
#ifdef __aarch64__
    /* Counter 0 gets event 8, instructions. It is 32 bits wide, which no run here exhausts. */
    __asm__ volatile("msr pmevtyper0_el0, %0\n msr pmcntenset_el0, %1\n msr pmcr_el0, %1\n isb"
                     :
                     : "r"(8UL), "r"(1UL));
#endif
}

static inline unsigned long instret(void)
{
    unsigned long count;

#ifdef __aarch64__
    __asm__ volatile("mrs %0, pmevcntr0_el0" : "=r"(count) : : "memory");
#else
    __asm__ volatile("rdinstret %0" : "=r"(count) : : "memory");
#endif
    return count;
}

#endif
