/* Lesson 07: main() sleeps, while the interrupt handler echoes what you type. */
#include "keyboard.h"
#include "print.h"
#include "riscv.h"
#include "timer.h"
#include "trap.h"

#define CTRL_D 4 /* the end of the input */

static volatile unsigned echoed;
static volatile bool finished;

static void on_key(char key)
{
    check(csr_read(mcause) == (MCAUSE_INTERRUPT | INTERRUPT_EXTERNAL), "keys come by interrupt");
    if (key == 'q' || key == CTRL_D)
        finished = true;
    if (finished)
        return;
    print("%c", key == '\r' ? '\n' : key); /* the Enter key sends '\r' */
    echoed++;
}

int main(void)
{
    trap_init();
    timer_init();
    print("Type something; q ends.\n");
    keyboard_init(on_key);
    while (!finished)
        wait_for_interrupt();

    print("\nmain: the handler echoed %u keys\n", echoed);
    return 0;
}
