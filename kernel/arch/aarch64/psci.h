/* Calls to ARM's firmware. */
#ifndef AARCH64_PSCI_H
#define AARCH64_PSCI_H

#include <stdint.h>

#define PSCI_SYSTEM_OFF 0x84000008U
#define PSCI_SYSTEM_RESET 0x84000009U

/* Does nothing if the devicetree names no such firmware. */
void psci_call(uint32_t function);

#endif
