/*
 * With no firmware to ask, a fault that comes before the devicetree is read, or from reading it,
 * can only be reported through what these machines are known to have.
 */
#include "kernel/drivers/mmio.h"
#include "kernel/mm/boot.h"
#include "kernel/sections.h"

#define PI_4_DEVICES 0xfe000000U
enum { PI_3_DEVICES = 0x3f000000, VIRT_RAM = 0x40000000, VIRT_PL011 = 0x09000000 };
enum { PI_PL011 = 0x201000, PI_MINI_ENABLE = 0x215004, PI_MINI_UART = 0x215040 };
enum { PL011_FLAGS = 0x18, PL011_NO_ROOM = 0x20, MINI_STATUS = 0x14, MINI_ROOM = 0x20 };
enum { CORTEX_A53 = 0xd03, PATIENCE = 100000 };

/* Not for ever, as the UART may be off. */
static void put(uint64_t uart, unsigned status, uint32_t mask, uint32_t ready, char c)
{
    for (int i = 0; i < PATIENCE && (mmio_read32(arch_map_device(uart + status)) & mask) != ready;)
        i++;
    mmio_write32(arch_map_device(uart), (uint8_t)c);
}

/* A Pi loads us in its first gigabyte, where QEMU's virt has no RAM; a Pi 3 has other cores. */
void arch_early_put(char c)
{
    const uint64_t pi =
        (sysreg_read(midr_el1) >> 4 & 0xfff) == CORTEX_A53 ? PI_3_DEVICES : PI_4_DEVICES;

    if (virt_to_phys((void *)TEXT_START) >= VIRT_RAM)
        put(VIRT_PL011, PL011_FLAGS, PL011_NO_ROOM, 0, c);
    else if (mmio_read32(arch_map_device(pi + PI_MINI_ENABLE)) & 1)
        put(pi + PI_MINI_UART, MINI_STATUS, MINI_ROOM, MINI_ROOM, c);
    else
        put(pi + PI_PL011, PL011_FLAGS, PL011_NO_ROOM, 0, c);
}
