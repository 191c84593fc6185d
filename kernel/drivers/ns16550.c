/* The 16550 UART. Its speed stays as the firmware set it: real devicetrees do not give its clock.
 */
#include "kernel/arch/arch.h"
#include "kernel/drivers/uart.h"

enum { DATA = 0, IER = 1, LCR = 3, MCR = 4, LSR = 5 };
enum { IER_RECEIVED = 0x01, IER_ROOM = 0x02 };
enum { LCR_8N1 = 0x03 };
enum { MCR_DTR_RTS_OUT2 = 0x0b }; /* some boards gate the interrupt line with OUT2 */
enum { LSR_RECEIVED = 0x01, LSR_ROOM = 0x20, LSR_DRAINED = 0x40 };

static volatile uint8_t *base;
static uint8_t shift;
static bool wide;

static unsigned get(unsigned index)
{
    volatile void *address = base + (index << shift);

    return wide ? *(volatile uint32_t *)address : *(volatile uint8_t *)address;
}

static void set(unsigned index, uint8_t value)
{
    volatile void *address = base + (index << shift);

    if (wide)
        *(volatile uint32_t *)address = value;
    else
        *(volatile uint8_t *)address = value;
}

/* The FIFOs stay on or off as we find them, because switching would empty them. */
static void init(const struct machine_uart *uart)
{
    base = arch_map_device(uart->base);
    shift = (uint8_t)uart->reg_shift;
    wide = uart->reg_io_width == 4;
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
