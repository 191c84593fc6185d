/* Drives the PLIC. The addresses are those for CPU 0 in machine mode. */
#include "plic.h"

#include <stdint.h>

#include "print.h"
#include "riscv.h"

#define PLIC_PRIORITY ((volatile uint32_t *)0xc000000)  /* one word per source; 0 means never */
#define PLIC_ENABLE ((volatile uint32_t *)0xc002000)    /* one bit per source */
#define PLIC_THRESHOLD ((volatile uint32_t *)0xc200000) /* only higher priorities get through */
#define PLIC_CLAIM ((volatile uint32_t *)0xc200004)

#define SOURCES 32

static void (*handlers[SOURCES])(void);

void plic_attach(unsigned source, void (*handler)(void))
{
    check(source > 0 && source < SOURCES, "the interrupt source is between 1 and 31");
    handlers[source] = handler;
    *PLIC_ENABLE |= 1U << source;
    PLIC_PRIORITY[source] = 1;
    *PLIC_THRESHOLD = 0;
    csr_set(mie, 1UL << INTERRUPT_EXTERNAL);
}

void plic_interrupt(void)
{
    uint32_t source = *PLIC_CLAIM; /* reading claims: "who was it?" */

    if (source == 0)
        return; /* nobody, any more */
    handlers[source]();
    *PLIC_CLAIM = source; /* writing completes: "that source may interrupt again" */
}
