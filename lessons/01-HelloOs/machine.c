/* Drives two devices of QEMU's virt machine: the serial port (UART) and the off switch. */
#include "machine.h"

#define TEST_DEVICE ((volatile uint32_t *)0x100000)

void put_char(char c)
{
    while (!(UART[UART_STATUS] & UART_CAN_SEND))
        continue;
    UART[UART_DATA] = c;
}

void put_string(const char *text)
{
    while (*text)
        put_char(*text++);
}

void put_number(unsigned long number, unsigned base)
{
    if (number >= base)
        put_number(number / base, base);
    put_char("0123456789abcdef"[number % base]);
}

void power_off(int status)
{
    for (;;)
        *TEST_DEVICE = (uint32_t)status << 16 | 0x3333; /* 0x3333 is the command to exit */
}

void unexpected_trap(unsigned long cause, unsigned long pc)
{
    put_string("unexpected trap: mcause 0x");
    put_number(cause, 16);
    put_string(", mepc 0x");
    put_number(pc, 16);
    put_char('\n');
    power_off(1);
}
