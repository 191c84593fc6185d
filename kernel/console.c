/*
 * Moves bytes between tasks and the UART. Input is buffered by the interrupt handler. Output is not
 * buffered, so what a task has printed is out before a crash or a breakpoint.
 */
#include "kernel/console.h"

#include <os/irq.h>
#include <os/sem.h>
#include <os/timer.h>

#include "kernel/arch/arch.h"
#include "kernel/deadline.h"
#include "kernel/drivers/uart.h"
#include "kernel/lock.h"
#include "kernel/sched/clock.h"
#include "kernel/smp/smp.h"
#include "lib/compiler.h"

enum {
    INPUT_SIZE = CONFIG_CONSOLE_INPUT,
    BYTES_PER_INTERRUPT = 4,
    BYTES_PER_POLL = 16,
    CTRL_C = 3
};

_Static_assert((INPUT_SIZE & (INPUT_SIZE - 1)) == 0, "the counts must wrap with the buffer");

extern const struct uart_driver _uart_drivers_start[], _uart_drivers_end[];

static struct lock console_lock = LOCK("console", LOCK_CONSOLE);
static const struct uart_driver *uart;
static bool has_interrupts, wants_room;
static char last_put = '\n';
static void (*break_handler)(void);

static char input[INPUT_SIZE];
static unsigned received, consumed; /* they only count up */

/* A token only says to look again: a reader may be killed between its token and its byte. */
static os_sem_t input_came = OS_SEM_INITIALIZER(0, INPUT_SIZE);
static os_sem_t room_came = OS_SEM_INITIALIZER(0, 1);

static INIT_CODE const struct uart_driver *driver_for(int kind)
{
    for (const struct uart_driver *each = _uart_drivers_start; each < _uart_drivers_end; each++) {
        if (each->kind == kind)
            return each;
    }
    return NULL;
}

INIT_CODE bool console_init(const struct machine_uart *wanted)
{
    const struct uart_driver *driver = driver_for((int)wanted->kind);

    if (!driver)
        driver = driver_for(UART_UNKNOWN);
    if (driver)
        driver->init(wanted);
    uart = driver;
    return uart != NULL;
}

/* While the buffer is full, input stays in the UART, which holds the sender back if it can. */
static void update_interrupts(void)
{
    uart->set_interrupts(received - consumed < INPUT_SIZE, wants_room);
}

static void on_interrupt(void *arg)
{
    const irq_state_t irq = lock_acquire(&console_lock);
    const bool wake_writer = wants_room;
    void (*on_break)(void) = NULL;
    int count = 0;

    (void)arg;
    /* Off and on again, so that a request that is still due makes a new edge. */
    uart->set_interrupts(false, false);
    for (; count < BYTES_PER_INTERRUPT && received - consumed < INPUT_SIZE; count++, received++) {
        if (!uart->try_get(&input[received % INPUT_SIZE]))
            break;
        if (break_handler && input[received % INPUT_SIZE] == CTRL_C) {
            on_break = break_handler;
            break;
        }
    }
    wants_room = false;
    update_interrupts();
    lock_release(&console_lock, irq);

    while (count-- > 0)
        os_sem_give(&input_came);
    if (wake_writer)
        os_sem_give(&room_came);
    if (on_break)
        on_break();
}

/* At 115200 baud, 12 bytes can come in a millisecond. A UART's FIFO commonly holds 16. */
static void poll(void *arg)
{
    for (int taken = 0; taken < BYTES_PER_POLL; taken += BYTES_PER_INTERRUPT) {
        const unsigned before = received;

        on_interrupt(arg);
        if (received - before < BYTES_PER_INTERRUPT)
            return;
    }
}

static INIT_CODE void start_polling(const char *reason)
{
    static os_timer_t timer;

    os_printf("CONSOLE %s; input is polled\n", reason);
    os_timer_init(&timer, poll, NULL);
    os_timer_start(&timer, OS_MS(1), OS_MS(1));
}

INIT_CODE void console_start_interrupts(const struct machine_uart *description)
{
    if (!uart)
        return;
    if (uart->kind == UART_UNKNOWN) {
        start_polling("no driver for this UART: using the firmware's (SBI)");
    } else if (!description->irq || os_irq_attach(description->irq, on_interrupt, NULL) != OS_OK) {
        start_polling("the UART has no usable interrupt");
    } else {
        has_interrupts = true;
        update_interrupts();
        os_irq_enable(description->irq);
    }
}

/* Under the lock, and only if there is one. */
static char consume(void)
{
    const bool was_full = received - consumed == INPUT_SIZE;
    const char c = input[consumed++ % INPUT_SIZE];

    if (was_full)
        update_interrupts();
    return c;
}

static bool take_byte(char *c)
{
    const irq_state_t irq = lock_acquire(&console_lock);
    const bool any = received != consumed;

    if (any)
        *c = consume();
    lock_release(&console_lock, irq);
    return any;
}

void console_on_break(void (*handler)(void))
{
    const irq_state_t irq = lock_acquire(&console_lock);
    const bool typed = handler && received != consumed && input[consumed % INPUT_SIZE] == CTRL_C;

    if (typed)
        (void)consume();
    break_handler = handler;
    lock_release(&console_lock, irq);
    if (typed)
        handler();
}

int os_console_read(void *buffer, size_t size, os_time_t timeout)
{
    const os_time_t deadline = timeout > OS_NO_WAIT ? clock_deadline(timeout) : 0;
    char *bytes = buffer;
    size_t count = 1;

    if (!buffer || size == 0)
        return OS_EINVAL;
    if (!uart)
        return OS_ENOTSUP;
    if (timeout > OS_NO_WAIT)
        console_flush(); /* a prompt */
    while (!take_byte(bytes)) {
        const int result = os_sem_take(&input_came, time_until(deadline));

        if (result != OS_OK)
            return result;
    }
    while (count < MIN(size, INPUT_SIZE) && take_byte(&bytes[count]))
        count++;
    return (int)count;
}

void console_put(char c)
{
    (void)smp_heed_stop();
    last_put = c;
    if (!uart) {
        arch_early_put(c);
        return;
    }
    for (;;) {
        const irq_state_t irq = lock_acquire(&console_lock);
        const bool sent = uart->try_put(c);
        const bool sleep = !sent && has_interrupts && arch_irq_were_on(irq);

        if (sleep) {
            wants_room = true;
            update_interrupts();
        }
        lock_release(&console_lock, irq);
        if (sent)
            return;
        if (sleep) /* refused under the scheduler lock: then we spin */
            os_sem_take(&room_came, OS_FOREVER);
    }
}

void console_fresh_line(void)
{
    if (last_put != '\n') {
        console_put('\r');
        console_put('\n');
    }
}

void console_drain(void)
{
    while (uart && !uart->is_drained()) {
    }
}
