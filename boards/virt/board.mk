# QEMU's virt machine, 64-bit: the kernel runs in supervisor mode under OpenSBI.

XLEN := 64
ISA_FLAGS := -march=rv64imafdc -mabi=lp64d -mcmodel=medany
PRIVILEGE := supervisor
HAS_MMU := 1
include $(TOP)tools/make/riscv.mk

BOARD_SOURCES := kernel/drivers/ns16550.c kernel/drivers/sifive_uart.c kernel/drivers/plic.c
BOARD_SOURCES += kernel/drivers/virtio.c kernel/drivers/virtio_blk.c

# The kernel is linked at a virtual address, so it is loaded as a flat file, above the firmware.
IMAGE := Image
IMAGE_OFFSET := 0x200000
LOAD_ADDRESS := 0x80200000

RAM ?= 128M
QEMU_MACHINE := -machine virt
