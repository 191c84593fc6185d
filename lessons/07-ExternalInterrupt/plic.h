/* The platform-level interrupt controller (PLIC) brings the devices' interrupts to the CPU. */
#pragma once

/* From now on, calls the handler whenever the device with this source number interrupts. */
void plic_attach(unsigned source, void (*handler)(void));

/* Called by trap_handler() for an external interrupt. */
void plic_interrupt(void);
