# SiFive's HiFive1 Rev B: an FE310-G002 in machine mode, which runs from flash with 16 KiB of RAM.

XLEN := 32
ISA_FLAGS := -march=rv32imac -mabi=ilp32 -mcmodel=medlow
PRIVILEGE := machine
HAS_MMU := 0
HAS_DEVICETREE := 0
$(if $(filter 1,$(CPUS)),,$(error CPUS=$(CPUS) is not possible: BOARD=hifive1 has one core))
include $(TOP)tools/make/riscv.mk

BOARD_SOURCES := boards/hifive1/board.c kernel/drivers/fe310_clock.c kernel/drivers/plic.c
BOARD_SOURCES += kernel/drivers/sifive_gpio.c kernel/drivers/sifive_uart.c

# The core has neither lr and sc nor a time CSR.
BOARD_FLAGS := -DRISCV_IN_FLASH=1 -DRISCV_HAS_LR_SC=0 -DRISCV_MTIME=0x0200bff8

# README.md says where the RAM goes.
BOARD_FLAGS += -DCONFIG_BOOT_RANGES=4
DEFAULT_MALLOC := heap
CONFIG_PAGE_SHIFT := 9
CONFIG_MAIN_STACK := 1600
CONFIG_TASK_STACK := 864
CONFIG_PTHREAD_STACK := 1536
CONFIG_IRQ_STACK = $(if $(filter 1,$(DEBUG)),768,512)
CONFIG_CONSOLE_INPUT := 128
CONFIG_TRACE_EVENTS := 48

# Frames are far deeper without the optimiser.
ifeq ($(lastword $(filter -O%,$(EXTRA_CFLAGS))),-O0)
CONFIG_MAIN_STACK := 3072
CONFIG_TASK_STACK := 1376
CONFIG_IRQ_STACK := 1152
endif

RAM ?= 16K
CHECK_BOARD_RAM = $(if $(call one_of,$(RAM),16K 16k),, \
    $(error RAM=$(RAM) cannot be given: BOARD=hifive1 always has 16K))

IN_FLASH := 1
IMAGE := os.elf
BOARD_IMAGE := os.hex
QEMU_MACHINE := -machine sifive_e,revb=true

# The chip's mtime counts at 32768 Hz, but QEMU's rate depends on its version, so we ask it. os.elf
# is linked for QEMU and os.hex for the board, and they differ in that one word.
BOARD_TIMER_HZ := 32768
QEMU_TIMER_HZ := $(or $(shell printf 'info qtree\nquit\n' | $(QEMU) $(QEMU_MACHINE) -S -nodefaults \
    -display none -monitor stdio 2>/dev/null | sed -n 's/.*timebase-freq = \([0-9]*\).*/\1/p'),10000000)

# The libraries built for rv32imac use lr and sc, as in ungetc(); those for rv32im do not.
BOARD_LDFLAGS := -march=rv32im -Wl,--defsym=_timer_hz=$(QEMU_TIMER_HZ)
LINK_WRAPPER = $(TOP)boards/hifive1/link.sh $(CROSS_COMPILE) $(APP_DIR)
