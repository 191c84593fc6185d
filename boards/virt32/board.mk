# QEMU's virt machine, 32-bit: the kernel runs in machine mode, with no firmware and no MMU.

XLEN := 32
ISA_FLAGS := -march=rv32imac -mabi=ilp32 -mcmodel=medlow
PRIVILEGE := machine
HAS_MMU := 0
include $(TOP)tools/make/riscv.mk

BOARD_SOURCES := boards/virt32/early.c kernel/drivers/ns16550.c kernel/drivers/plic.c
BOARD_SOURCES += kernel/drivers/virtio.c kernel/drivers/virtio_blk.c

IMAGE := os.elf
IMAGE_OFFSET := 0

RAM ?= 128M
QEMU_MACHINE := -machine virt -bios none
