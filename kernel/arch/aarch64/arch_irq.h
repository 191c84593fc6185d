/* Masking interrupts on this CPU. */
#ifndef ARCH_IRQ_H
#define ARCH_IRQ_H

#include <stdbool.h>

#include "lib/compiler.h"
#include "sysreg.h"

typedef uintptr_t irq_state_t;

#define IRQ_STATE_MASKED ((irq_state_t)DAIF_MASKED)
#define IRQ_STATE_ON ((irq_state_t)DAIF_ON)

static ALWAYS_INLINE irq_state_t arch_irq_save(void)
{
    const irq_state_t irq = sysreg_read(daif);

    __asm__ volatile("msr daifset, #2" : : : "memory");
    return irq;
}

static ALWAYS_INLINE void arch_irq_restore(irq_state_t irq)
{
    sysreg_write(daif, irq);
}

static ALWAYS_INLINE bool arch_irq_were_on(irq_state_t irq)
{
    return !(irq & DAIF_IRQ);
}

#endif
