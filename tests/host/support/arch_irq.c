/* Interrupt masking on the host. */
#include "arch_irq.h"

_Thread_local bool host_irq_masked;
void (*host_irq_handler)(void);

irq_state_t arch_irq_save(void)
{
    irq_state_t state = host_irq_masked;

    host_irq_masked = true;
    return state;
}

void arch_irq_restore(irq_state_t state)
{
    if (!state && host_irq_handler)
        host_irq_handler();
    host_irq_masked = state;
}
