/* ARM's PL011 UART. If the firmware has it running, its speed and its FIFOs stay as they are. */
#include "kernel/drivers/mmio.h"
#include "kernel/drivers/uart.h"

/* In words. */
enum { DATA = 0, FLAGS = 6, DIVISOR = 9, FRACTION = 10, LINE = 11, CONTROL = 12, INTERRUPTS = 14 };
enum { FLAG_BUSY = 0x08, FLAG_NO_INPUT = 0x10, FLAG_NO_ROOM = 0x20 };
enum { LINE_8N1_FIFO = 0x70 };
enum { CONTROL_ON = 0x001, CONTROL_SEND_AND_RECEIVE = 0x300 };

/* A few bytes do not reach the FIFO's trigger level: only the timeout tells of them. */
enum { ON_RECEIVED = 0x10, ON_ROOM = 0x20, ON_RECEIVE_TIMEOUT = 0x40 };

enum { BAUD = 115200, PI_CLOCK_HZ = 48000000 };

static volatile uint32_t *registers;

static bool has(uint32_t flag)
{
    return mmio_read32(&registers[FLAGS]) & flag;
}

/* The divisor is the clock over 16 times the speed, in 64ths. Writing LINE makes it take effect. */
static void set_line(uint32_t clock_hz)
{
    const uint32_t divisor = (clock_hz + BAUD / 8) / (BAUD / 4);

    mmio_write32(&registers[DIVISOR], divisor / 64);
    mmio_write32(&registers[FRACTION], divisor % 64);
    mmio_write32(&registers[LINE], LINE_8N1_FIFO);
}

static void init(const struct machine_uart *uart)
{
    registers = arch_map_device(uart->base);

    const uint32_t control = mmio_read32(&registers[CONTROL]);

    mmio_write32(&registers[INTERRUPTS], 0);
    if (!(control & CONTROL_ON))
        set_line(uart->clock_hz ? uart->clock_hz : PI_CLOCK_HZ);
    mmio_write32(&registers[CONTROL], control | CONTROL_ON | CONTROL_SEND_AND_RECEIVE);
}

static bool try_put(char c)
{
    if (has(FLAG_NO_ROOM))
        return false;
    mmio_write32(&registers[DATA], (uint8_t)c);
    return true;
}

static bool try_get(char *c)
{
    if (has(FLAG_NO_INPUT))
        return false;
    *c = (char)mmio_read32(&registers[DATA]);
    return true;
}

/*
 * Each request is raised only as its FIFO passes the trigger level, and ends when the FIFO is
 * served. So we never clear one by hand: it would not come again.
 */
static void set_interrupts(bool can_get, bool can_put)
{
    mmio_write32(&registers[INTERRUPTS],
                 (can_get ? ON_RECEIVED | ON_RECEIVE_TIMEOUT : 0) | (can_put ? ON_ROOM : 0));
}

static bool is_drained(void)
{
    return !has(FLAG_BUSY);
}

UART_DRIVER = {UART_PL011, init, try_put, try_get, set_interrupts, is_drained};
