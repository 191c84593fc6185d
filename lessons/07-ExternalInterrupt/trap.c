/* Finds out which interrupt has come, and passes it on. */
#include "trap.h"

#include "machine.h"
#include "plic.h"
#include "riscv.h"
#include "task.h"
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
    unsigned long status = csr_read(mstatus);

    switch (cause) {
    case MCAUSE_INTERRUPT | INTERRUPT_TIMER:
        timer_interrupt();
        task_yield(); /* on behalf of the interrupted task, whether it likes it or not */
        break;
    case MCAUSE_INTERRUPT | INTERRUPT_EXTERNAL:
        plic_interrupt();
        break;
    default:
        unexpected_trap(cause, pc);
    }

    /* Other tasks may have run, and their traps have overwritten what mret needs. */
    csr_write(mepc, pc);
    csr_write(mstatus, status);
}
