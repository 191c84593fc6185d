/* The machine that we are running on. */
#ifndef KERNEL_SYSTEM_H
#define KERNEL_SYSTEM_H

#include "kernel/machine/machine.h"

extern struct machine this_machine;

#endif
