# MACHINE=raspi3b: QEMU's Pi 3, which has the Broadcom devices that its virt machine lacks.

RAM ?= 1G
CHECK_BOARD_RAM = $(if $(filter 1G 1g 1024M 1024m,$(RAM)),, \
    $(error RAM=$(RAM) is not possible: MACHINE=raspi3b has 1G))

# QEMU writes the RAM into the tree, as a Pi's firmware does.
QEMU_DTB = $(or $(DTB),$(OUT)/raspi3b.dtb)
QEMU_FILES = $(QEMU_DTB)

# Unused cores stay off. In the spin table QEMU's never sleep, and so its clock could not skip ahead.
QEMU_MACHINE = -machine raspi3b -dtb $(QEMU_DTB) \
    -global bcm2837.enabled-cpus=$(or $(filter 1 2 3,$(CPUS)),4)
QEMU_CPUS := 4
QEMU_NOTE := QEMU has no Pi 4: booting kernel8.img on its Pi 3, for the Broadcom devices
LOAD_ADDRESS := $(IMAGE_OFFSET)

# The terminal goes on the UART that the tree names. QEMU's first is the PL011, its second the mini.
CONSOLE_PATH = $(shell fdtget -d serial0 $(QEMU_DTB) /chosen stdout-path | cut -d: -f1)
QEMU_SERIAL = $(call need,fdtget,device-tree-compiler)$(if $(CONSOLE_PATH),,$(error \
    $(QEMU_DTB) is not a devicetree))$(if $(findstring aux-uart, \
    $(shell fdtget $(QEMU_DTB) $(CONSOLE_PATH) compatible)),1,0)

$(OUT)/raspi3b.dtb: $(TOP)boards/rpi4/raspi3b.dts
	$(call need,dtc,device-tree-compiler)
	$(call say,DTC,$@)
	@mkdir -p $(@D)
	$(Q)dtc -I dts -O dtb -o $@ $<
