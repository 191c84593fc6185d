# Builds the host tests from the kernel's own sources, and runs all tests through pytest.
# One program is built by naming it: make build/host/native/test_NAME

HOST_CC ?= gcc
HOST_OUT := $(O)/host

# lib/string.c would replace the C library's functions, so its test includes it under other names.
HOST_SOURCES := $(filter-out $(TOP)lib/string.c, \
    $(call sources,$(MM_SOURCES) kernel/machine/*.c kernel/proc/elf.c lib/*.c tests/host/support/*.c))
HOST_TESTS := $(basename $(notdir $(call sources,tests/host/test_*.c)))
HOST_MODELS := $(basename $(notdir $(call sources,tests/host/model_*.c)))

HOST_SOURCE_FLAGS := -std=c11 $(WARNINGS) -I$(TOP)include -I$(TOP). -I$(TOP)tests/host/support \
    -DCONFIG_DEBUG=$(DEBUG) -DCONFIG_CPUS=1 -DCONFIG_PAGE_SHIFT=12 -DCONFIG_BOARD='"host"' \
    -DCONFIG_TRACE=0 -DCONFIG_DEVICETREE=1 -DCONFIG_VERSION='"$(VERSION)"' $(BOARD_SETTING_FLAGS)

# Without PIE, since older sanitizers crash at random where Linux places programs very freely.
HOST_FLAGS_native := $(HOST_SOURCE_FLAGS) -O1 -g -fno-omit-frame-pointer -fno-pie -no-pie \
    -fsanitize=address,undefined -fno-sanitize-recover=all

# The 64-bit <asm/...> headers serve both widths. The package that links them into place,
# gcc-multilib, cannot be installed beside Debian's AArch64 cross compiler.
HOST_FLAGS_m32 := $(HOST_FLAGS_native) -m32 -idirafter /usr/include/x86_64-linux-gnu

# Each thread is a CPU. The sanitizer ignores fences, and nothing that it checks relies on one.
HOST_SMP_FLAGS := $(subst -DCONFIG_CPUS=1,-DCONFIG_CPUS=4,$(HOST_SOURCE_FLAGS))
HOST_FLAGS_threads := $(HOST_SMP_FLAGS) -O1 -g -fno-pie -no-pie -pthread -fsanitize=thread -Wno-tsan

# For tools that must be quick.
HOST_FLAGS_plain := $(HOST_SOURCE_FLAGS) -O2 -g

# $(eval $(call host_build,VARIANT,PROGRAMS))
define host_build
HOST_OBJECTS_$1 := $(HOST_SOURCES:$(TOP)%=$(HOST_OUT)/$1/%.o)
HOST_RECORD_$1 := $(HOST_CC) $$(HOST_FLAGS_$1)
$(call record,$(HOST_OUT)/$1/flags,HOST_RECORD_$1,CHECK_HOST_CC)
$(call record,$(HOST_OUT)/$1/members,HOST_OBJECTS_$1)

$(HOST_OUT)/$1/%.c.o: $(TOP)%.c $(HOST_OUT)/$1/flags
	$$(call say,HOSTCC,$$<)
	@mkdir -p $$(@D)
	$(Q)$(HOST_CC) $$(HOST_FLAGS_$1) -MMD -MP -c $$< -o $$@

$(HOST_OUT)/$1/libcairn.a: $$(HOST_OBJECTS_$1) $(HOST_OUT)/$1/members
	@rm -f $$@
	$(Q)$(AR) qcs $$@ $$(HOST_OBJECTS_$1)

$(addprefix $(HOST_OUT)/$1/,$2): $(HOST_OUT)/$1/%: $(HOST_OUT)/$1/tests/host/%.c.o \
    $(HOST_OUT)/$1/libcairn.a
	$$(call say,HOSTLD,$$@)
	$(Q)$(HOST_CC) $$(HOST_FLAGS_$1) $$^ $$(if $$(filter test_%,$$*),-lcmocka -lfdt) -o $$@

-include $$(HOST_OBJECTS_$1:.o=.d) $(2:%=$(HOST_OUT)/$1/tests/host/%.c.d)
endef

CHECK_HOST_CC = $(call need,$(firstword $(HOST_CC)),gcc)
$(eval $(call host_build,native,$(HOST_TESTS) $(HOST_MODELS)))
$(eval $(call host_build,m32,$(HOST_MODELS)))
$(eval $(call host_build,threads,threads_mm))
$(eval $(call host_build,plain,footprint))

# The tests start makes of their own, each with the variables that it is about.
test:
	$(call need,$(PYTHON),python3)
	$(if $(shell $(PYTHON) -c 'import pexpect, pytest, xdist' 2>/dev/null && echo found),,$(error \
	    $(PYTHON) lacks a module: run `make setup`, or install pytest, pytest-xdist and pexpect))
	$(Q)$(PYTHON) -B -m pytest $(TOP)tests -n 2 --build-dir=$(O)/tests \
	    $(if $(Q),-q,-v) $(if $(TESTS),-k $(call quote,$(TESTS)))
