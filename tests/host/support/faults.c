/* kernel/fault.h on the host. */
#include "tests/host/support/faults.h"

#include "arch_irq.h"
#include "kernel/fault.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

_Thread_local struct host_faults host_faults;

static void record(const char *cause, const void *address)
{
    host_faults.count++;
    host_faults.address = address;
    (void)snprintf(host_faults.cause, sizeof(host_faults.cause), "%s", cause);
}

void fault_misuse(const char *cause, const void *address)
{
    if (host_irq_masked)
        panic("\"%s\" was reported with a lock held", cause);
    record(cause, address);
}

void fault_fatal(os_fault_kind_t kind, const char *cause, const void *address)
{
    jmp_buf *target = host_faults.on_fatal;

    record(cause, address);
    host_faults.on_fatal = NULL;
    if (target)
        longjmp(*target, 1);
    (void)fprintf(stderr, "unexpected fault of kind %d at %p: %s\n", kind, address, cause);
    abort();
}

void panic(const char *format, ...)
{
    char cause[sizeof(host_faults.cause)];
    va_list args;

    va_start(args, format);
    (void)vsnprintf(cause, sizeof(cause), format, args);
    va_end(args);
    fault_fatal(OS_FAULT_PANIC, cause, NULL);
}
