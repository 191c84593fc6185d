/* The integer subset of printf, for any destination. */
#ifndef LIB_FORMAT_H
#define LIB_FORMAT_H

#include <stdarg.h>
#include <stddef.h>

typedef void format_sink(void *context, const char *text, size_t size);

/* Hands the text to `sink` piece by piece, and gives its length. */
int format_to_sink(format_sink *sink, void *context, const char *format, va_list args);

/* With the rules of vsnprintf(). */
int format_to_buffer(char *buffer, size_t size, const char *format, va_list args);

#endif
