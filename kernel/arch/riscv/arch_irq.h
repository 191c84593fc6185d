/* Masking interrupts on this CPU. */
#ifndef ARCH_IRQ_H
#define ARCH_IRQ_H

#include <stdbool.h>

#include "csr.h"
#include "lib/compiler.h"

typedef uintptr_t irq_state_t;

#define IRQ_STATE_MASKED ((irq_state_t)0)
#define IRQ_STATE_ON ((irq_state_t)STATUS_IE)

static ALWAYS_INLINE irq_state_t arch_irq_save(void)
{
    return csr_read_and_clear(CSR_STATUS, STATUS_IE);
}

static ALWAYS_INLINE void arch_irq_restore(irq_state_t irq)
{
#ifdef __riscv_flen
    irq &= STATUS_IE; /* without an FPU, setting the other bits again does no harm */
#endif
    csr_set(CSR_STATUS, irq);
}

static ALWAYS_INLINE bool arch_irq_were_on(irq_state_t irq)
{
    return irq & STATUS_IE;
}

#endif
