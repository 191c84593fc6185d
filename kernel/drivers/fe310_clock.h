/* The FE310's clock generator, the PRCI. */
#ifndef KERNEL_DRIVERS_FE310_CLOCK_H
#define KERNEL_DRIVERS_FE310_CLOCK_H

#include <stdint.h>

enum { FE310_CLOCK_HZ = 16000000 };

/* Runs the chip from its crystal, whatever it ran from before. Gives NULL, or what went wrong. */
const char *fe310_clock_init(volatile uint32_t *prci);

#endif
