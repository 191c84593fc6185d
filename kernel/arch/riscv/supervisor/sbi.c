/* The firmware's console and power switch. Old firmware has only the legacy calls. */
#include "sbi.h"

#include "kernel/arch/arch.h"

struct sbi_result sbi_call(long extension, long function, uintptr_t first, uintptr_t second)
{
    register uintptr_t a0 __asm__("a0") = first;
    register uintptr_t a1 __asm__("a1") = second;
    register uintptr_t a2 __asm__("a2") = 0; /* the upper half of an address */
    register long a6 __asm__("a6") = function;
    register long a7 __asm__("a7") = extension;

    __asm__ volatile("ecall" : "+r"(a0), "+r"(a1) : "r"(a2), "r"(a6), "r"(a7) : "memory");
    return (struct sbi_result){(long)a0, (long)a1};
}

bool sbi_has(long extension)
{
    enum { PROBE = 3 };
    const struct sbi_result result = sbi_call(SBI_BASE, PROBE, (uintptr_t)extension, 0);

    return result.error == 0 && result.value != 0;
}

void arch_early_put(char c)
{
    enum { WRITE_BYTE = 2 };

    if (sbi_has(SBI_CONSOLE))
        sbi_call(SBI_CONSOLE, WRITE_BYTE, (uint8_t)c, 0);
    else
        sbi_call(SBI_LEGACY_PUTCHAR, 0, (uint8_t)c, 0);
}

void arch_power_off(int status)
{
    enum { SHUTDOWN = 0, NO_REASON = 0, SYSTEM_FAILURE = 1 };

    if (sbi_has(SBI_RESET))
        sbi_call(SBI_RESET, 0, SHUTDOWN, status == 0 ? NO_REASON : SYSTEM_FAILURE);
    else
        sbi_call(SBI_LEGACY_SHUTDOWN, 0, 0, 0);
}

void arch_reset(void)
{
    enum { COLD_REBOOT = 1, NO_REASON = 0 };

    if (sbi_has(SBI_RESET))
        sbi_call(SBI_RESET, 0, COLD_REBOOT, NO_REASON);
}
