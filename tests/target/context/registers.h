/* What the suite needs in assembly: one file for each architecture. */
#ifndef REGISTERS_H
#define REGISTERS_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Fills every register from `seed`, idles for some hundred instructions, and counts those that have
 * changed. With a `call`, makes that in place of idling and counts only what a call must keep.
 * FP registers and the FP status take part if `fp` is set and there is an FPU.
 */
unsigned registers_changed(uintptr_t seed, bool fp, int (*call)(void));

/* All FP registers and the FP status ORed together; zero without an FPU. */
uintptr_t fp_leftovers(void);

/* Changes the FP status, and every FP register that a function may. */
void fp_scribble(void);

#endif
