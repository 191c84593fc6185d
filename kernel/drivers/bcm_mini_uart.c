/*
 * The Raspberry Pi's mini UART, a cut-down 16550 with a word for each register. Its speed follows
 * the GPU's clock, which only the firmware knows, so the firmware's divisor stays.
 */
#include "kernel/drivers/mmio.h"
#include "kernel/drivers/uart.h"

/* In bytes from the start of the auxiliary block, which the UART shares with two SPI masters. */
enum { ENABLES = 0x04, DATA = 0x40, IER = 0x44, LCR = 0x4c, LSR = 0x54, CONTROL = 0x60 };
enum { ENABLES_UART = 0x01 };

/* The errata correct the first datasheet: it swaps bits 0 and 1, and calls 2 and 3 unused. */
enum { IER_RECEIVED = 0x0d, IER_ROOM = 0x02 };
enum { LCR_8_BITS = 0x03 };
enum { LSR_RECEIVED = 0x01, LSR_ROOM = 0x20, LSR_DRAINED = 0x40 };
enum { CONTROL_RECEIVE_AND_SEND = 0x03 }; /* with no flow control */

static volatile uint8_t *block;

/* Until the UART is enabled, its registers cannot be reached. */
static void init(const struct machine_uart *uart)
{
    block = arch_map_device(uart->base - DATA);
    mmio_write32(block + ENABLES, mmio_read32(block + ENABLES) | ENABLES_UART);
    mmio_write32(block + LCR, LCR_8_BITS);
    mmio_write32(block + IER, 0);
    mmio_write32(block + CONTROL, CONTROL_RECEIVE_AND_SEND);
}

static bool has_status(uint32_t bit)
{
    return mmio_read32(block + LSR) & bit;
}

static bool try_put(char c)
{
    const bool has_room = has_status(LSR_ROOM);

    if (has_room)
        mmio_write32(block + DATA, (uint8_t)c);
    return has_room;
}

static bool try_get(char *c)
{
    const bool has_byte = has_status(LSR_RECEIVED);

    if (has_byte)
        *c = (char)mmio_read32(block + DATA);
    return has_byte;
}

static void set_interrupts(bool can_get, bool can_put)
{
    mmio_write32(block + IER, (can_get ? IER_RECEIVED : 0) | (can_put ? IER_ROOM : 0));
}

static bool is_drained(void)
{
    return has_status(LSR_DRAINED);
}

UART_DRIVER = {UART_BCM_MINI, init, try_put, try_get, set_interrupts, is_drained};
