/* Where every fatal fault arrives, on the fault stack and with the registers of the moment. */
#ifndef KERNEL_FAULT_REPORT_H
#define KERNEL_FAULT_REPORT_H

#include "kernel/fault.h"
#include "lib/unwind.h"

OS_NORETURN void fault_from_trap(const char *cause, uintptr_t address, struct unwind_frame *frame);

/* Prints the calls that led to `frame`, and uses it up. */
void backtrace_print(struct unwind_frame *frame);

#endif
