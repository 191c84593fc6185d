/* Calls to the firmware, by the Power State Coordination Interface. A Pi has no such firmware. */
#include "psci.h"
#include "kernel/arch/arch.h"
#include "kernel/system.h"

#define MAY_CHANGE                                                                           \
    "x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14", \
        "x15", "x16", "x17", "memory"

void psci_call(uint32_t function)
{
    register uintptr_t x0 __asm__("x0") = function;

    if (this_machine.psci == PSCI_SMC)
        __asm__ volatile("smc #0" : "+r"(x0) : : MAY_CHANGE);
    else if (this_machine.psci == PSCI_HVC)
        __asm__ volatile("hvc #0" : "+r"(x0) : : MAY_CHANGE);
}

void arch_power_off(int status)
{
    (void)status;
    psci_call(PSCI_SYSTEM_OFF);
}

void arch_reset(void)
{
    psci_call(PSCI_SYSTEM_RESET);
}
