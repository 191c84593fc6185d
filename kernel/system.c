/* Stopping the machine. */
#include "kernel/system.h"

#include <os/system.h>

#include "kernel/console.h"
#include "kernel/drivers/test_device.h"
#include "kernel/trace.h"

void os_system_exit(int status)
{
    (void)arch_irq_save();
    console_enter_panic();
    if (status < 0 || status > 255)
        status = 255;
    TRACE(trace_stop(status));
    console_drain();
    if (this_machine.test_device) {
        test_device_exit(this_machine.test_device, status);
    } else {
        /* No power switch carries a status, so say it. `make qemu` watches for this line. */
        console_fresh_line();
        os_printf("cairn: halted with status %d\n", status);
        console_drain();
        arch_power_off(status);
    }
    for (;;)
        arch_wait_for_interrupt();
}
