# make          builds build/rv32/os.elf; with XLEN=64, build/rv64/os.elf
# make qemu     runs it; Ctrl-A X quits
# make debug    runs it under GDB, stopped at main or at STOP=symbol
# make clean    removes what was built

SHELL := bash
XLEN ?= 32
STOP ?= main
SRC := .
OUT := build/rv$(XLEN)

ISA_32 := -march=rv32imac -mabi=ilp32
ISA_64 := -march=rv64imac -mabi=lp64
ISA := $(or $(ISA_$(XLEN)),$(error XLEN=$(XLEN) is not valid: choose 32 or 64))

# $(call find,NAMES,SUFFIX): the first name for which a program NAME + SUFFIX is installed.
find = $(or $(firstword $(foreach name,$1,$(if $(shell command -v $(name)$2),$(name)))), \
    $(error $(firstword $1)$2 is missing: install $3))
PREFIXES := riscv64-unknown-elf- riscv-none-elf- riscv64-elf- riscv64-linux-gnu-
CC = $(call find,$(or $(CROSS_COMPILE),$(PREFIXES)),gcc,gcc-riscv64-unknown-elf)gcc
GDB = $(call find,gdb-multiarch $(PREFIXES:=gdb),,it)
QEMU = $(call find,qemu-system-riscv$(XLEN),,qemu-system-misc)

# Edition 2.2 of the ISA includes the CSR instructions; medany reaches RAM at 0x80000000.
CFLAGS = $(ISA) -misa-spec=2.2 -mcmodel=medany -std=c11 -Og -g -Wall -Wextra \
    -ffreestanding -fno-pie -fno-stack-protector $(EXTRA_CFLAGS)
LDFLAGS = -nostdlib -static -no-pie -Wl,--build-id=none -T $(SRC)/os.ld

# No firmware: the first instruction in RAM is ours.
MACHINE = $(QEMU) -machine virt -bios none -nic none -display none -monitor none \
    -kernel $(OUT)/os.elf $(QEMU_DEVICES) $(QEMU_FLAGS)

.PHONY: all qemu debug clean $(OUT)/os.elf
all: $(OUT)/os.elf

# A lesson may add to QEMU_DEVICES, and to RUN_NEEDS, the files to make before QEMU starts.
-include $(SRC)/lesson.mk

# Built afresh every time, so nothing is left over from another lesson.
$(OUT)/os.elf:
	@mkdir -p $(OUT)
	$(CC) $(CFLAGS) $(LDFLAGS) -x assembler-with-cpp $(sort $(wildcard $(SRC)/*.s)) \
	    -x c $(sort $(wildcard $(SRC)/*.c)) -lgcc -o $@.$$$$ && mv $@.$$$$ $@

# A serial line has no end of file, so piped input is followed by Ctrl-D.
qemu: all $(RUN_NEEDS)
	@if [ -t 0 ]; then exec $(MACHINE) -serial mon:stdio; fi; \
	exec < <(exec cat - <(printf '\4') 2>/dev/null); trap "kill $$! 2>/dev/null" EXIT; \
	$(MACHINE) -serial stdio

# QEMU waits (-S) for GDB on a socket. The keyboard is GDB's, and `set -m` keeps Ctrl-C from the
# others; `keys TEXT` in GDB types a line to the guest. The first line only checks STOP.
debug: all $(RUN_NEEDS)
	@$(GDB) -nx -batch -ex 'set breakpoint pending off' -ex 'tbreak $(STOP)' \
	    $(OUT)/os.elf >/dev/null
	@dir=$$(mktemp -d) && mkfifo $$dir/keys || exit; set -m; \
	$(MACHINE) -serial stdio -S -gdb unix:$$dir/gdb,server=on,wait=off <>$$dir/keys & \
	disown; trap "kill -KILL $$! 2>/dev/null; rm -r $$dir" EXIT; \
	until [ -S $$dir/gdb ]; do sleep 0.05; kill -0 $$! 2>/dev/null || exit; done; \
	$(GDB) -q $(OUT)/os.elf -ex 'set confirm off' -ex 'set osabi none' \
	    -ex 'set remote query-attached-packet off' -ex "alias keys = shell >$$dir/keys echo" \
	    -ex "target remote $$dir/gdb" -ex 'tbreak $(STOP)' -ex continue $(GDB_FLAGS)

clean:
	rm -rf build/rv32 build/rv64
