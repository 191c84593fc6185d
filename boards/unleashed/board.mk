# HiFive Unleashed (FU540). The devicetree tells the kernel all that differs from virt.

SAME_IMAGE_AS := virt
include $(TOP)boards/virt/board.mk

# As on the chip, hart 0 is a monitor core and harts 1 to 4 can run the kernel.
QEMU_MACHINE := -machine sifive_u
QEMU_CPUS := 5
QEMU_CLUSTER := 2
