/* Calls to the firmware, by the Power State Coordination Interface. A Pi has no such firmware. */
#include "psci.h"
#include "kernel/arch/arch.h"
#include "kernel/system.h"

#define MAY_CHANGE                                                                             \
    "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12", "x13", "x14", "x15", "x16", \
        "x17", "memory"

enum { NOT_SUPPORTED = -1 };

int psci_call(uint32_t function, uintptr_t first, uintptr_t second)
{
    register uintptr_t x0 __asm__("x0") = function;
    register uintptr_t x1 __asm__("x1") = first;
    register uintptr_t x2 __asm__("x2") = second;

    if (this_machine.psci == PSCI_SMC)
        __asm__ volatile("smc #0" : "+r"(x0), "+r"(x1), "+r"(x2) : : MAY_CHANGE);
    else if (this_machine.psci == PSCI_HVC)
        __asm__ volatile("hvc #0" : "+r"(x0), "+r"(x1), "+r"(x2) : : MAY_CHANGE);
    else
        return NOT_SUPPORTED;
    return (int)x0;
}

void arch_power_off(int status)
{
    (void)status;
    psci_call(PSCI_SYSTEM_OFF, 0, 0);
}

void arch_reset(void)
{
    psci_call(PSCI_SYSTEM_RESET, 0, 0);
}
