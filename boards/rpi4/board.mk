# The Raspberry Pi 4, in AArch64. The devicetree picks among the drivers, so the same kernel8.img
# runs on a Pi 3 and on QEMU's virt.

include $(TOP)tools/make/aarch64.mk

BOARD_SOURCES := boards/rpi4/early.c kernel/drivers/gic.c kernel/drivers/pl011.c
BOARD_SOURCES += $(addprefix kernel/drivers/,bcm_gpio.c bcm_irq.c bcm_mini_uart.c)
BOARD_SOURCES += kernel/drivers/virtio.c kernel/drivers/virtio_blk.c

# The kernel is linked at a virtual address, so it is loaded as a flat file.
IMAGE := kernel8.img
IMAGE_OFFSET := 0x200000
LOAD_ADDRESS := 0x40200000

image: $(OUT)/config.txt
$(OUT)/config.txt: $(TOP)boards/rpi4/config.txt
	@mkdir -p $(@D)
	$(Q)cp $< $@

MACHINES := virt raspi3b
ifeq ($(MACHINE),raspi3b)
include $(TOP)boards/rpi4/raspi3b.mk
else
RAM ?= 128M
QEMU_MACHINE := -machine virt,gic-version=2,virtualization=on -cpu cortex-a72
QEMU_NOTE := QEMU has no Pi 4: booting kernel8.img on its virt machine, \
    with Cortex-A72, GICv2 and entry at EL2
endif
