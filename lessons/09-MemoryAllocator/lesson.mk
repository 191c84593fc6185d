# Gives the machine a disk: a file of 64 sectors, as a modern virtio device in the first slot.
RUN_NEEDS += $(OUT)/disk.img
QEMU_DEVICES += -global virtio-mmio.force-legacy=false
QEMU_DEVICES += -drive if=none,id=disk,format=raw,file=$(OUT)/disk.img
QEMU_DEVICES += -device virtio-blk-device,drive=disk,bus=virtio-mmio-bus.0

$(OUT)/disk.img:
	@mkdir -p $(@D)
	@dd if=/dev/zero of=$@ bs=512 count=64 2>/dev/null

# Makes QEMU count instructions. Without it, minstret follows the clock of the host.
QEMU_DEVICES += -icount shift=0,sleep=off
