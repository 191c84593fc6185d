# The applications' C library, picolibc, where the toolchain has it. The kernel does not use it.

LIBC_SPECS := $(filter /%,$(shell $(CROSS_CC) -print-file-name=picolibc.specs 2>/dev/null))

ifneq ($(LIBC_SPECS),)
LIBC_FLAGS := --specs=$(LIBC_SPECS)
LIBC_LIBS := -Wl,--start-group -lc -lm -lgcc -Wl,--end-group
LIBC_SOURCES := $(call sources,lib/libc/*.c)
endif

LIBC_OBJECTS := $(LIBC_SOURCES:$(TOP)%=$(KERNEL_OUT)/%.o)

$(LIBC_OBJECTS): $(KERNEL_OUT)/%.o: $(TOP)% $(KERNEL_OUT)/flags
	$(call compile,$(KERNEL_FLAGS) $(LIBC_FLAGS))

-include $(LIBC_OBJECTS:.o=.d)

# For clang-tidy, which knows nothing of specs files.
LIBC_INCLUDE = $(shell echo '#include <picolibc.h>' | $(CROSS_CC) $(LIBC_FLAGS) -M -x c - | \
    sed -n 's|.* \(/.*\)/picolibc.h.*|\1|p')
