/* The generic timer: the virtual one, which is ours whether we were entered at EL2 or at EL1. */
#include "kernel/arch/arch.h"

enum { TIMER_ENABLE = 1 };

void arch_timer_init(const struct machine *machine)
{
    (void)machine;
    arch_timer_stop();
}

/* Each isb sees to it that the old request is gone before the controller looks again. */
void arch_timer_set(uint64_t ticks)
{
    sysreg_write(cntv_cval_el0, ticks);
    sysreg_write(cntv_ctl_el0, TIMER_ENABLE);
    isb();
}

void arch_timer_stop(void)
{
    sysreg_write(cntv_ctl_el0, 0);
    isb();
}
