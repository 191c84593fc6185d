/* The Raspberry Pi's watchdog. Letting it bite is the only way to restart or stop the chip. */
#ifndef KERNEL_DRIVERS_BCM_WATCHDOG_H
#define KERNEL_DRIVERS_BCM_WATCHDOG_H

#include <stdbool.h>

#include "kernel/drivers/mmio.h"

/*
 * The reset comes about 150 us later. Six bits of the status register outlast it, and tell the
 * firmware which partition to boot. There is no power switch, but partition 63 means to stay
 * halted.
 */
static inline void bcm_watchdog_reset(uint64_t base, bool halt)
{
    enum { CONTROL = 0x1c, STATUS = 0x20, COUNTER = 0x24 };
    enum { PASSWORD = 0x5a000000, VALUE = 0x00ffffff }; /* a write without it is ignored */
    enum { ACTION = 0x30, FULL_RESET = 0x20, PARTITION = 0x555, TICKS = 10 /* of 1/65536 s */ };

    volatile uint8_t *registers = arch_map_device(base);
    const uint32_t status = mmio_read32(registers + STATUS) & VALUE & ~(uint32_t)PARTITION;
    const uint32_t control = mmio_read32(registers + CONTROL) & VALUE & ~(uint32_t)ACTION;

    mmio_write32(registers + STATUS, PASSWORD | status | (halt ? PARTITION : 0));
    mmio_write32(registers + COUNTER, PASSWORD | TICKS);
    mmio_write32(registers + CONTROL, PASSWORD | control | FULL_RESET);
}

#endif
