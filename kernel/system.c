/* Stopping and restarting the machine. */
#include "kernel/system.h"

#include <os/system.h>

#include "kernel/console.h"
#include "kernel/drivers/bcm_watchdog.h"
#include "kernel/drivers/test_device.h"
#include "kernel/smp/smp.h"
#include "kernel/trace.h"

static OS_NORETURN void wait_for_the_end(void)
{
    for (;;)
        arch_wait_for_interrupt();
}

void os_system_exit(int status)
{
    (void)arch_irq_save();
    smp_stop_others();
    console_enter_panic();
    if (status < 0 || status > 255)
        status = 255;
    console_flush_all();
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
        if (this_machine.watchdog)
            bcm_watchdog_reset(this_machine.watchdog, true);
    }
    wait_for_the_end();
}

/* For a port that has no firmware to ask. */
__attribute__((weak)) void arch_reset(void)
{
}

int os_system_reset(void)
{
    console_flush();

    const irq_state_t irq = arch_irq_save();

    console_drain();
    if (this_machine.test_device) {
        test_device_reset(this_machine.test_device);
    } else if (this_machine.watchdog) {
        bcm_watchdog_reset(this_machine.watchdog, false);
    } else {
        arch_reset();
        arch_irq_restore(irq);
        return OS_ENOTSUP;
    }
    wait_for_the_end();
}
