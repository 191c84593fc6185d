/* The receiving half of the UART, driven by its interrupt. */
#include "keyboard.h"

#include "machine.h"
#include "plic.h"

enum {
    UART_SOURCE = 10,       /* the PLIC input to which the UART is wired */
    UART_INTERRUPTS = 1,    /* the register that says when to interrupt */
    UART_ON_RECEIVE = 0x01, /* a bit of UART_INTERRUPTS */
    UART_HAS_BYTE = 0x01,   /* a bit of UART_STATUS */
};

static void (*key_handler)(char key);

static void keyboard_interrupt(void)
{
    /* The UART stops asking for attention once we have taken all that it holds. */
    while (UART[UART_STATUS] & UART_HAS_BYTE)
        key_handler((char)UART[UART_DATA]);
}

void keyboard_init(void (*on_key)(char key))
{
    /* We do not reset the UART: that would throw away a key that is waiting already. */
    key_handler = on_key;
    plic_attach(UART_SOURCE, keyboard_interrupt);
    UART[UART_INTERRUPTS] = UART_ON_RECEIVE;
}
