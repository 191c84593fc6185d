/* Finds out which interrupt has come, and passes it on. */
#include "trap.h"

#include "machine.h"
#include "riscv.h"
#include "timer.h"

void trap_vector(void); /* in vector.s */

void trap_init(void)
{
    csr_write(mtvec, trap_vector);
    interrupts_on();
}

void trap_handler(void)
{
    unsigned long cause = csr_read(mcause);
    unsigned long pc = csr_read(mepc);

    switch (cause) {
    case MCAUSE_INTERRUPT | INTERRUPT_TIMER:
        timer_interrupt();
        break;
    default:
        unexpected_trap(cause, pc);
    }
}
