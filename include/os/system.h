/* The machine as a whole. */
#ifndef OS_SYSTEM_H
#define OS_SYSTEM_H

#include <os/error.h>

OS_BEGIN_DECLS

/*
 * Stops the machine, as returning from main() does. QEMU ends with this status, or with 255 if it
 * lies outside 0 to 255. Any context; does not return.
 */
OS_NORETURN void os_system_exit(int status);

/*
 * Restarts the machine, once the console has sent all that was printed. Returns only where it
 * cannot, with OS_ENOTSUP. Any context.
 */
int os_system_reset(void);

OS_END_DECLS

#endif
