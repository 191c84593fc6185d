# The POSIX layer, where there is a C library. It is an archive, so it is linked only if used.

ifneq ($(LIBC_SPECS),)
# A board whose default stack is below the header's minimum gets a smaller minimum.
POSIX_FLAGS := -I$(TOP)lib/posix/include \
    $(if $(shell [ $(CONFIG_PTHREAD_STACK) -ge 4096 ] || echo small),-DPTHREAD_STACK_MIN=1024)
POSIX_SOURCES := $(call sources,lib/posix/*.c)
POSIX_OBJECTS := $(POSIX_SOURCES:$(TOP)%=$(KERNEL_OUT)/%.o)
POSIX_LIBRARY := $(KERNEL_OUT)/libposix.a

$(POSIX_OBJECTS): $(KERNEL_OUT)/%.o: $(TOP)% $(KERNEL_OUT)/flags
	$(call compile,$(KERNEL_FLAGS) $(LIBC_FLAGS) $(POSIX_FLAGS) -D_DEFAULT_SOURCE)

$(POSIX_LIBRARY): $(POSIX_OBJECTS)
	$(call say,AR,$@)
	$(Q)rm -f $@ && $(CROSS_COMPILE)ar rcs $@ $^

-include $(POSIX_OBJECTS:.o=.d)
endif
