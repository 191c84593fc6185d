/* Formatted output on top of put_char(). There is no C library here to do it for us. */
#include "print.h"

#include <stdarg.h>

#include "machine.h"

void print(const char *format, ...)
{
    va_list args;

    va_start(args, format);
    for (; *format; format++) {
        if (*format != '%') {
            put_char(*format);
            continue;
        }
        bool is_long = format[1] == 'l';
        format += is_long ? 2 : 1;
        if (*format == 's')
            put_string(va_arg(args, const char *));
        else if (*format == 'c')
            put_char((char)va_arg(args, int));
        else if (*format == 'u' || *format == 'x')
            put_number(is_long ? va_arg(args, unsigned long) : va_arg(args, unsigned),
                       *format == 'x' ? 16 : 10);
        else
            check(false, "print() is given only %s, %c, %u, %x, %lu and %lx");
    }
    va_end(args);
}

void check(bool holds, const char *claim)
{
    if (holds)
        return;
    put_string("FAILED: ");
    put_string(claim);
    put_char('\n');
    power_off(1);
}
