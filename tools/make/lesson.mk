# Builds and runs LESSON, in place of the kernel. Its folder is laid over those before it, and the
# lessons' own Makefile builds the result, just as it does on the lesson's branch.

XLEN ?= 32

# $(call spellings,05-Preemptive): that, 05 and 5.
number = $(firstword $(subst -, ,$1))
spellings = $1 $(call number,$1) $(patsubst 0%,%,$(call number,$1))

NAME := $(strip $(foreach name,$(LESSONS), \
    $(if $(call one_of,$(LESSON),$(call spellings,$(name))),$(name))))
$(if $(NAME),,$(error LESSON=$(LESSON) is unknown: choose from $(LESSONS)))
$(if $(call one_of,$(XLEN),32 64),,$(error XLEN=$(XLEN) is not valid: choose 32 or 64))

OUT := $(call shorten,$(O))/lessons/$(NAME)/rv$(XLEN)
SRC := $(OUT)/tree
FILES := $(call lesson_files,$(NAME))
CODE := $(filter %.c %.h %.s,$(FILES))

# The compiler must see one folder, or an old source would include the old header beside it. So it
# gets copies, whose #line and prefix map lead messages and GDB back to the originals.
copy = { $(if $(filter $1,$(CODE)),echo '$(HASH)line 1 "$1"';) cat $1; } >$(SRC)/.$$$$ && \
    mv $(SRC)/.$$$$ $(SRC)/$(notdir $1)
ORIGINALS := $(foreach file,$(CODE),-fdebug-prefix-map=$(SRC)/$(notdir $(file))=$(file))

.PHONY: tree launch-command
tree:
	@mkdir -p $(SRC)
	@rm -f $(filter-out $(addprefix $(SRC)/,$(notdir $(FILES))),$(wildcard $(SRC)/*))
	@$(foreach file,$(FILES),$(call copy,$(file)) &&) true

# What the lesson adds to QEMU_DEVICES and RUN_NEEDS.
include $(filter %/lesson.mk,$(FILES))

$(OUT)/os.elf: tree
	$(call say,CC,$@)
	$(Q)$(MAKE) $(if $(Q),-s) -f $(filter %/Makefile,$(FILES)) SRC=$(SRC) OUT=$(OUT) XLEN=$(XLEN) \
	    EXTRA_CFLAGS=$(call quote,$(ORIGINALS) $(filter -Werror,$(WARNINGS)) $(EXTRA_CFLAGS))

all image: $(OUT)/os.elf
$(RUN_NEEDS): | tree

MACHINE_ARGUMENTS = --elf $(OUT)/os.elf --ram=128M --package qemu-system-misc -- qemu-system-riscv$(XLEN) \
    -machine virt -bios none -kernel $(OUT)/os.elf $(QEMU_DEVICES) $(QEMU_FLAGS)
LAUNCH = $(PYTHON) -B $(TOP)tools/qemu.py --banner= $(MACHINE_ARGUMENTS)

qemu: all $(RUN_NEEDS)
	$(call need,$(PYTHON),python3)
	$(Q)exec $(LAUNCH)

debug: all $(RUN_NEEDS)
	$(call need,$(PYTHON),python3)
	$(Q)exec $(DEBUGGER) $(MACHINE_ARGUMENTS)

launch-command: all $(RUN_NEEDS)
	@printf '%s\n' $(call quote,$(LAUNCH))

.PHONY: test lint
debug-server test lint bench bench-check bench-record:
	$(error `make $@` does not take LESSON)
