/* The firmware's console, which stands in for a UART that we have no driver for. */
#include "kernel/arch/arch.h"
#include "kernel/drivers/uart.h"
#include "kernel/mm/boot.h"
#include "sbi.h"

static bool has_console_extension;

static void init(const struct machine_uart *uart)
{
    (void)uart;
    has_console_extension = sbi_has(SBI_CONSOLE);
}

static bool try_put(char c)
{
    arch_early_put(c);
    return true;
}

static bool try_get(char *c)
{
    enum { READ = 1 };
    static char byte; /* the firmware wants a physical address, which a stack may not have */

    if (has_console_extension) {
        const struct sbi_result count = sbi_call(SBI_CONSOLE, READ, 1, virt_to_phys(&byte));

        *c = byte;
        return count.error == 0 && count.value == 1;
    }

    /* A legacy call has only one result: the byte, or a negative number. */
    const long result = sbi_call(SBI_LEGACY_GETCHAR, 0, 0, 0).error;

    *c = (char)result;
    return result >= 0;
}

static void set_interrupts(bool can_get, bool can_put)
{
    (void)can_get;
    (void)can_put;
}

static bool is_drained(void)
{
    return true;
}

UART_DRIVER = {UART_UNKNOWN, init, try_put, try_get, set_interrupts, is_drained};
