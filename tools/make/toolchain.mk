# Finds the cross compiler, and holds the flags and the rule common to kernel and application.

ifeq ($(CROSS_COMPILE),)
override CROSS_COMPILE := $(firstword \
    $(foreach prefix,$(CROSS_PREFIXES),$(if $(call which,$(prefix)gcc),$(prefix))) \
    $(CROSS_PREFIXES))
endif
CROSS_CC := $(CROSS_COMPILE)gcc
CROSS_OBJCOPY := $(CROSS_COMPILE)objcopy

# Nothing complains about a missing compiler until a recipe needs it.
CROSS_VERSION := $(shell $(CROSS_CC) --version 2>/dev/null | head -n 1)
MACHINE_FLAGS := $(ARCH_FLAGS) $(shell \
    $(CROSS_CC) $(ARCH_FLAGS_IF_KNOWN) -dumpversion >/dev/null 2>&1 && echo $(ARCH_FLAGS_IF_KNOWN))

# Backtraces read .eh_frame, so no register is spent on a frame pointer.
CODE_FLAGS := $(if $(filter 1,$(DEBUG)),-Og,-O2) -g -ffreestanding \
    -ffunction-sections -fdata-sections -fasynchronous-unwind-tables -fomit-frame-pointer \
    -fno-pie -fno-stack-protector -ftls-model=local-exec
LINK_FLAGS := -nostdlib -static -no-pie -Wl,--gc-sections,--build-id=none

# $(call link_apart,FOLDER,THEIR FILES): goes before a link, so that they may use our private names.
link_apart = $(TOP)tools/link_apart.sh $(CROSS_COMPILE) $1/renamed "$(strip $2)"

# A compiler may accept the board's flags and yet have no libgcc to match them.
PROBE := int start(long long bits) { return __builtin_popcountll(bits); }
define CHECK_TOOLCHAIN
$(call need,$(firstword $(CROSS_CC)),$(CROSS_PACKAGE))
@echo '$(PROBE)' | $(CROSS_CC) $(MACHINE_FLAGS) $(LINK_FLAGS) -Wl,-e,start -x c - -lgcc \
    -o $@.probe 2>$@.log || { echo "$(CROSS_CC) cannot build for BOARD=$(BOARD)" \
    "(see $@.log): install $(CROSS_PACKAGE)" >&2; exit 1; }
@rm -f $@.probe $@.log
endef

# $(call compile,FLAGS): the recipe for a C or assembly file. Assembly goes through cpp. The last line
# does for the source what -MP does for headers: if the tree moves, make rebuilds and does not stop.
define compile
$(call say,$(if $(filter %.c,$<),CC,AS),$<)
@mkdir -p $(@D)
$(Q)$(CROSS_CC) $1 $(if $(filter %.c,$<),,-x assembler-with-cpp) -MD -MP -c $< -o $@
@echo '$<:' >>$(@:.o=.d)
endef
