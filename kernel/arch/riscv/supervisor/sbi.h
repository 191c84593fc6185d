/* Calls to the firmware, by the Supervisor Binary Interface. */
#ifndef RISCV_SBI_H
#define RISCV_SBI_H

#include <stdbool.h>
#include <stdint.h>

enum {
    SBI_LEGACY_TIMER = 0x00,
    SBI_LEGACY_PUTCHAR = 0x01,
    SBI_LEGACY_GETCHAR = 0x02,
    SBI_LEGACY_SHUTDOWN = 0x08,
    SBI_BASE = 0x10,
    SBI_TIME = 0x54494d45,
    SBI_RESET = 0x53525354,
    SBI_CONSOLE = 0x4442434e,
};

struct sbi_result {
    long error, value;
};

struct sbi_result sbi_call(long extension, long function, uintptr_t first, uintptr_t second);
bool sbi_has(long extension);

#endif
