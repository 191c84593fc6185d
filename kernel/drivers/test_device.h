/* QEMU's "sifive,test0": the one way for a RISC-V guest to end it with a status. */
#ifndef KERNEL_DRIVERS_TEST_DEVICE_H
#define KERNEL_DRIVERS_TEST_DEVICE_H

#include "kernel/arch/arch.h"

static inline void test_device_exit(uint64_t base, int status)
{
    enum { PASS = 0x5555, FAIL = 0x3333 };

    *(volatile uint32_t *)arch_map_device(base) = status ? (uint32_t)status << 16 | FAIL : PASS;
}

static inline void test_device_reset(uint64_t base)
{
    enum { RESET = 0x7777 };

    *(volatile uint32_t *)arch_map_device(base) = RESET;
}

#endif
