/* Access to a device's registers. A host test puts a model of the device in place of this file. */
#ifndef KERNEL_DRIVERS_MMIO_H
#define KERNEL_DRIVERS_MMIO_H

#include "kernel/arch/arch.h"

static inline uint8_t mmio_read8(const volatile void *address)
{
    return *(const volatile uint8_t *)address;
}

static inline uint32_t mmio_read32(const volatile void *address)
{
    return *(const volatile uint32_t *)address;
}

static inline void mmio_write8(volatile void *address, uint8_t value)
{
    *(volatile uint8_t *)address = value;
}

static inline void mmio_write32(volatile void *address, uint32_t value)
{
    *(volatile uint32_t *)address = value;
}

#endif
