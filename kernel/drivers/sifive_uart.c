/*
 * SiFive's UART, as in the FE310, FU540 and FU740. Its speed stays as the firmware or the board's
 * own start-up code set it: real devicetrees do not give its clock.
 */
#include "kernel/drivers/mmio.h"
#include "kernel/drivers/uart.h"

/* In words. */
enum { TXDATA, RXDATA, TXCTRL, RXCTRL, IE, IP, DIV };

#define TXDATA_FULL (UINT32_C(1) << 31)
#define RXDATA_EMPTY (UINT32_C(1) << 31)

/* The transmitter interrupts below its mark, and the receiver above its own, which stays 0. */
enum { CTRL_ENABLE = 1, CTRL_MARK_1 = 1 << 16 };
enum { TX_EMPTY = 1, RX_HAS_DATA = 2 }; /* in IE and IP */

enum { BITS_IN_FRAME = 10 };

static volatile uint32_t *registers;

static void init(const struct machine_uart *uart)
{
    registers = arch_map_device(uart->base);
    mmio_write32(&registers[IE], 0);
    mmio_write32(&registers[TXCTRL], CTRL_ENABLE | CTRL_MARK_1);
    mmio_write32(&registers[RXCTRL], CTRL_ENABLE);
}

static bool try_put(char c)
{
    if (mmio_read32(&registers[TXDATA]) & TXDATA_FULL)
        return false;
    mmio_write32(&registers[TXDATA], (uint8_t)c);
    return true;
}

/* The flag and the byte must come from one read, since reading takes the byte away. */
static bool try_get(char *c)
{
    const uint32_t data = mmio_read32(&registers[RXDATA]);

    if (data & RXDATA_EMPTY)
        return false;
    *c = (char)data;
    return true;
}

static void set_interrupts(bool can_get, bool can_put)
{
    mmio_write32(&registers[IE], (can_get ? RX_HAS_DATA : 0) | (can_put ? TX_EMPTY : 0));
}

/*
 * No flag tells when the last byte has left the shift register. A bit lasts DIV + 1 cycles of the
 * UART's clock, and no read of a register takes less than one, so reads can time a whole frame.
 */
static bool is_drained(void)
{
    if (!(mmio_read32(&registers[IP]) & TX_EMPTY))
        return false;
    for (uint32_t cycles = (mmio_read32(&registers[DIV]) + 1) * BITS_IN_FRAME; cycles > 0; cycles--)
        (void)mmio_read32(&registers[DIV]);
    return true;
}

UART_DRIVER = {UART_SIFIVE, init, try_put, try_get, set_interrupts, is_drained};
