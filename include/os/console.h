/* The serial console, and formatting that needs no C library. */
#ifndef OS_CONSOLE_H
#define OS_CONSOLE_H

#include <os/time.h>

#include <stdarg.h>

OS_BEGIN_DECLS

/*
 * Waits for input, and gives the number of raw bytes read, at least one: no echo, no editing.
 * May block; linear in `size`.
 */
int os_console_read(void *buffer, size_t size, os_time_t timeout);

/*
 * Writes all of the text, "\n" as "\r\n". One call's text is not mixed with another task's. Any
 * context: a task may sleep while the UART is busy, a caller that cannot block spins instead.
 */
int os_console_write(const char *text, size_t size);

/*
 * Formats to the console as one write, and gives the length. Conversions are C's for integers,
 * characters, strings and pointers; there is no floating point. As os_console_write().
 */
int os_printf(const char *format, ...) OS_PRINTF_LIKE(1, 2);
int os_vprintf(const char *format, va_list args) OS_PRINTF_LIKE(1, 0);

/* The same conversions into a buffer, with the rules of snprintf(). Any context; linear. */
int os_snprintf(char *buffer, size_t size, const char *format, ...) OS_PRINTF_LIKE(3, 4);

OS_END_DECLS

#endif
