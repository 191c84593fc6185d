/* Formatted output, and the check with which each demo tests itself. */
#pragma once

#include <stdbool.h>

/* A small printf. It knows %s, %c, %u and %x, and %lu and %lx for an unsigned long. */
void print(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* If the claim does not hold, says so and ends QEMU with a failure. */
void check(bool holds, const char *claim);
