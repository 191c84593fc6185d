/* The least that we need of the machine: a way to print, and a way to stop. */
#pragma once

#include <stdint.h>

/* The serial port's registers, one byte each. Volatile, since every access does something. */
#define UART ((volatile uint8_t *)0x10000000)
enum { UART_DATA = 0, UART_STATUS = 5, UART_CAN_SEND = 0x20 /* a bit of the status */ };

void put_char(char c);
void put_string(const char *text);
void put_number(unsigned long number, unsigned base);

/* Ends QEMU with this exit status: 0 for success. */
_Noreturn void power_off(int status);

/* Reports why the CPU trapped and at which instruction, and ends with a failure. */
_Noreturn void unexpected_trap(unsigned long cause, unsigned long pc);
