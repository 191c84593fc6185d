/* The machine that we are running on. */
#ifndef KERNEL_SYSTEM_H
#define KERNEL_SYSTEM_H

#include "kernel/machine/machine.h"

#if CONFIG_DEVICETREE
extern struct machine this_machine;
#else
extern const struct machine this_machine; /* in the board's flash, where it costs no RAM */
#endif

/* The first step of boot. After it this_machine is complete, and the console can be started. */
void machine_init(uintptr_t cpu_id, uintptr_t devicetree);

#endif
