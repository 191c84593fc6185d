/* Calls to ARM's firmware. */
#ifndef AARCH64_PSCI_H
#define AARCH64_PSCI_H

#include <stdint.h>

#define PSCI_SYSTEM_OFF 0x84000008U
#define PSCI_SYSTEM_RESET 0x84000009U
#define PSCI_CPU_ON 0xc4000003U

/* Gives 0 or an error, which it also does if the devicetree names no such firmware. */
int psci_call(uint32_t function, uintptr_t first, uintptr_t second);

#endif
