/* Calls to the firmware, by the Supervisor Binary Interface. */
#ifndef RISCV_SBI_H
#define RISCV_SBI_H

#include <stdbool.h>
#include <stdint.h>

enum {
    SBI_LEGACY_TIMER = 0x00,
    SBI_LEGACY_PUTCHAR = 0x01,
    SBI_LEGACY_GETCHAR = 0x02,
    SBI_LEGACY_IPI = 0x04,
    SBI_LEGACY_FENCE_I = 0x05,
    SBI_LEGACY_SFENCE = 0x06,
    SBI_LEGACY_SHUTDOWN = 0x08,
    SBI_BASE = 0x10,
    SBI_TIME = 0x54494d45,
    SBI_IPI = 0x735049,
    SBI_FENCE = 0x52464e43,
    SBI_HARTS = 0x48534d,
    SBI_RESET = 0x53525354,
    SBI_CONSOLE = 0x4442434e,
};

struct sbi_result {
    long error, value;
};

struct sbi_result sbi_call(long extension, long function, uintptr_t first, uintptr_t second);
bool sbi_has(long extension);

/* With several harts: each has run sfence.vma, or fence.i, when these return. */
void sbi_flush_every_tlb(void);
void sbi_sync_every_fetch(void);

#endif
