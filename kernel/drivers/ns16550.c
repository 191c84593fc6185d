/*
 * The 16550 UART, and DesignWare's variant of it. The speed stays as the firmware set it: real
 * devicetrees do not give the clock.
 */
#include "kernel/drivers/mmio.h"
#include "kernel/drivers/uart.h"

enum { DATA = 0, IER = 1, IIR = 2, LCR = 3, MCR = 4, LSR = 5, DESIGNWARE_USR = 31 };
enum { IER_RECEIVED = 0x01, IER_ROOM = 0x02 };
enum { IIR_CAUSE = 0x0f, IIR_DESIGNWARE_BUSY = 0x07, IIR_TIMEOUT = 0x0c };
enum { LCR_8N1 = 0x03 };
enum { MCR_DTR_RTS_OUT2 = 0x0b }; /* some boards gate the interrupt line with OUT2 */
enum { LSR_RECEIVED = 0x01, LSR_ROOM = 0x20, LSR_DRAINED = 0x40 };

static volatile uint8_t *base;
static uint8_t shift;
static bool wide;

static unsigned get(unsigned index)
{
    volatile void *address = base + (index << shift);

    return wide ? mmio_read32(address) : mmio_read8(address);
}

static void set(unsigned index, uint8_t value)
{
    volatile void *address = base + (index << shift);

    if (wide)
        mmio_write32(address, value);
    else
        mmio_write8(address, value);
}

static void locate(const struct machine_uart *uart)
{
    base = arch_map_device(uart->base);
    shift = (uint8_t)uart->reg_shift;
    wide = uart->reg_io_width == 4;
}

/* The FIFOs stay on or off as we find them, because switching would empty them. */
static void init(const struct machine_uart *uart)
{
    locate(uart);
    set(LCR, LCR_8N1);
    set(IER, 0);
    set(MCR, MCR_DTR_RTS_OUT2);
}

static bool try_put(char c)
{
    if (!(get(LSR) & LSR_ROOM))
        return false;
    set(DATA, (uint8_t)c);
    return true;
}

static bool try_get(char *c)
{
    if (!(get(LSR) & LSR_RECEIVED))
        return false;
    *c = (char)get(DATA);
    return true;
}

static void set_interrupts(bool can_get, bool can_put)
{
    set(IER, (can_get ? IER_RECEIVED : 0) | (can_put ? IER_ROOM : 0));
}

static bool is_drained(void)
{
    return get(LSR) & LSR_DRAINED;
}

UART_DRIVER = {UART_NS16550, init, try_put, try_get, set_interrupts, is_drained};

/*
 * While it sends, or holds unread input, DesignWare's drops a write to LCR and raises its busy
 * interrupt. So we let the firmware's last words leave first. If input is in the way, the
 * firmware's format stays, which is the one that the terminal is using.
 */
static void designware_init(const struct machine_uart *uart)
{
    enum { DRAIN_POLLS = 1000000 };

    locate(uart);
    for (int i = 0; i < DRAIN_POLLS && !is_drained(); i++) {
    }
    init(uart);
}

/* Two causes that IER cannot silence for good, and that taking the input does not end. */
static void designware_set_interrupts(bool can_get, bool can_put)
{
    const unsigned cause = get(IIR) & IIR_CAUSE;

    if (cause == IIR_DESIGNWARE_BUSY)
        (void)get(DESIGNWARE_USR);
    else if (cause == IIR_TIMEOUT && !(get(LSR) & LSR_RECEIVED))
        (void)get(DATA);

    /* Reading IIR may have cleared the request for room. Enabling it afresh brings it back. */
    set_interrupts(false, false);
    set_interrupts(can_get, can_put);
}

UART_DRIVER_NAMED(designware) = {
    UART_DESIGNWARE, designware_init, try_put, try_get, designware_set_interrupts, is_drained,
};
