/* Include this, then a driver's source: its accesses go to the test's model of the device. */
#ifndef MMIO_MODEL_H
#define MMIO_MODEL_H

#include <stdint.h>

#define KERNEL_DRIVERS_MMIO_H

/* `width` is in bytes. */
static uint32_t model_read(uintptr_t address, unsigned width);
static void model_write(uintptr_t address, unsigned width, uint32_t value);

#define arch_map_device(physical) ((void *)(uintptr_t)(physical))
#define mmio_read8(address) ((uint8_t)model_read((uintptr_t)(address), 1))
#define mmio_read32(address) model_read((uintptr_t)(address), 4)
#define mmio_write8(address, value) model_write((uintptr_t)(address), 1, value)
#define mmio_write32(address, value) model_write((uintptr_t)(address), 4, value)

#endif
