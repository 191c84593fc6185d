/*
 * With no firmware to ask, a fault that comes before the devicetree is read, or from reading it,
 * can only be reported through what this machine is known to have.
 */
#include "kernel/arch/arch.h"
#include "kernel/drivers/test_device.h"

enum { UART_TRANSMIT = 0x10000000, TEST_DEVICE = 0x100000 };

void arch_early_put(char c)
{
    *(volatile char *)UART_TRANSMIT = c;
}

void arch_power_off(int status)
{
    test_device_exit(TEST_DEVICE, status);
}
