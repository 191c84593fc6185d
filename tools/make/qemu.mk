# Boots the image in QEMU, through the launcher.

COMMA := ,
DISK_FLAGS = $(if $(filter %/virtio_blk.c,$(BOARD_SOURCES)),,$(error \
    DISK=$(DISK) cannot be attached: BOARD=$(BOARD) has no disk driver)) \
    $(if $(filter virt virt$(COMMA)%,$(QEMU_MACHINE)),,$(error \
    DISK=$(DISK) cannot be attached: the machine of BOARD=$(BOARD) has no virtio slots)) \
    --disk=$(call quote,$(DISK)) $(if $(filter 1,$(DISK_READONLY)),--disk-readonly)

MACHINE_ARGUMENTS = --elf $(APP_OUT)/os.elf $(if $(IN_FLASH),--in-flash,--offset $(IMAGE_OFFSET)) \
    --addr2line $(CROSS_COMPILE)addr2line $(addprefix --serial ,$(QEMU_SERIAL)) \
    --ram=$(call quote,$(RAM)) $(if $(DISK),$(DISK_FLAGS)) --package $(QEMU_PACKAGE) -- \
    $(QEMU) $(QEMU_MACHINE) -smp $(or $(QEMU_CPUS),$(CPUS)) \
    -kernel $(APP_OUT)/$(IMAGE) $(QEMU_FLAGS)
LAUNCH = $(PYTHON) -B $(TOP)tools/qemu.py $(MACHINE_ARGUMENTS)

# A board that QEMU has no model of says what stands in for it.
TELL_QEMU_NOTE = $(if $(QEMU_NOTE),@echo $(call quote,$(QEMU_NOTE)) >&2)

qemu debug debug-server launch-command debug-command trace: $(QEMU_FILES)
ifneq ($(and $(DTB),$(filter qemu debug debug-server trace,$(MAKECMDGOALS))),)
$(if $(QEMU_DTB),,$(error DTB=$(DTB) cannot be booted: only MACHINE=raspi3b takes a devicetree))
endif

# With exec, make is the launcher's parent, and the launcher notices when make is killed.
qemu: image
	$(call need,$(PYTHON),python3)
	$(TELL_QEMU_NOTE)
	$(Q)exec $(LAUNCH)

# For the tests, which need the guest's own status where make would only report a failure.
.PHONY: launch-command
launch-command: $(APP_OUT)/$(IMAGE)
	@printf '%s\n' $(call quote,$(LAUNCH))

DEBUG_KERNEL = $(DEBUGGER) --script $(TOP)tools/gdb/cairn.py \
    $(if $(LOAD_ADDRESS),--load-address $(LOAD_ADDRESS)) \
    $(if $(QEMU_CLUSTER),--cluster $(QEMU_CLUSTER))
GDB_SERVER ?= 1234

.PHONY: debug-server debug-command
debug: image
	$(call need,$(PYTHON),python3)
	$(TELL_QEMU_NOTE)
	$(Q)exec $(DEBUG_KERNEL) $(MACHINE_ARGUMENTS)

debug-server: image
	$(call need,$(PYTHON),python3)
	$(TELL_QEMU_NOTE)
	$(Q)exec $(DEBUGGER) --server=$(call quote,$(GDB_SERVER)) $(MACHINE_ARGUMENTS)

debug-command: $(APP_OUT)/$(IMAGE)
	@printf '%s\n' $(call quote,$(DEBUG_KERNEL) $(MACHINE_ARGUMENTS))
