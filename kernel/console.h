/* The kernel's side of the console. Until console_init(), output goes to arch_early_put(). */
#ifndef KERNEL_CONSOLE_H
#define KERNEL_CONSOLE_H

#include <os/console.h>

#include "kernel/machine/machine.h"

/* Starts polled output. False if neither a driver nor the firmware can serve this UART. */
bool console_init(const struct machine_uart *wanted);

/* After irq_init() and timeout_init(). Without an interrupt, a timer polls for input. */
void console_start_interrupts(const struct machine_uart *description);

/*
 * Makes Ctrl-C call `handler`, in any context, in place of being input; NULL ends that. One that is
 * the next unread byte counts too: it was typed just too early.
 */
void console_on_break(void (*handler)(void));

/* Sends one byte as it is. Sleeps while the UART is busy if the caller can, and spins if not. */
void console_put(char c);

/* The C library holds each task's unfinished line. It sends with console_put(). */
struct console_holder {
    bool (*holds)(unsigned task_id);
    void (*send)(unsigned task_id);
    void (*send_all)(void);
};

/* Sends what is held for the caller, for a task that was killed, or, at the end, for all. */
void console_flush(void);
void console_flush_task(unsigned task_id);
void console_flush_all(void);

/* Begins a new line, unless the last byte sent ended one. */
void console_fresh_line(void);

/* Spins until the last byte has left. */
void console_drain(void);

/* From now on os_printf() takes no mutex: the scheduler may be what broke. */
void console_enter_panic(void);

#endif
