/* Traps: the CPU leaves what it is doing, because of an interrupt or an exception. */
#pragma once

/* Installs the trap vector and turns interrupts on. */
void trap_init(void);

/* Called by vector.s for each interrupt, with interrupts off. */
void trap_handler(void);
