# The applications' C library, picolibc, where the toolchain has it. The kernel does not use it.

LIBC_SPECS := $(filter /%,$(shell $(CROSS_CC) -print-file-name=picolibc.specs 2>/dev/null))

ifneq ($(LIBC_SPECS),)
LIBC_FLAGS := --specs=$(LIBC_SPECS)
LIBC_LIBS := -Wl,--start-group -lc -lm -lgcc -Wl,--end-group
LIBC_SOURCES := $(call sources,lib/libc/*.c)

# Applications are hosted, apart from those of ours that are written like the kernel. In our
# examples each allocation must happen, even one that the compiler could do without.
LIBC_APP_FLAGS := $(if $(and $(APP_IN_TREE),$(filter 1,$(APP_KERNEL_HEADERS))),,-fhosted \
    $(if $(APP_IN_TREE),$(addprefix -fno-builtin-,malloc calloc realloc free)))
else
# Each header of the library becomes one that says what to install.
NO_LIBC := $(BUILD_OUT)/no-libc
LIBC_APP_FLAGS := -isystem $(NO_LIBC)
LIBC_HEADERS := assert complex ctype errno fcntl fenv inttypes locale malloc math pthread sched \
    semaphore setjmp signal stdio stdlib string strings sys/stat sys/time sys/types time unistd wchar

$(APP_OUT)/flags: | $(NO_LIBC)/wchar.h
$(NO_LIBC)/wchar.h:
	@mkdir -p $(@D)/sys
	@for name in $(LIBC_HEADERS); do \
	    printf '#error "<%s.h> needs picolibc, which this compiler lacks: %s"\n#include <picolibc.h>\n' \
	        $$name 'run `make setup`, or use only <os/...>' >$(@D)/$$name.h; \
	done
endif

LIBC_OBJECTS := $(LIBC_SOURCES:$(TOP)%=$(KERNEL_OUT)/%.o)

$(LIBC_OBJECTS): $(KERNEL_OUT)/%.o: $(TOP)% $(KERNEL_OUT)/flags
	$(call compile,$(KERNEL_FLAGS) $(LIBC_FLAGS) -D_DEFAULT_SOURCE)

-include $(LIBC_OBJECTS:.o=.d)

# main()'s arguments are an object of their own, so that changing them only links again. The record
# would not tell one space from two.
unexport ARGS
ARGS_RECORD := $(subst $() ,<space>,$(value ARGS))
$(eval $(call record,$(APP_OUT)/arguments,ARGS_RECORD))

$(APP_OUT)/arguments.o: export GIVEN_ARGS := $(value ARGS)
$(APP_OUT)/arguments.o: $(APP_OUT)/arguments $(KERNEL_OUT)/flags
	@printf '%s\0' $(call quote,$(notdir $(abspath $(APP_DIR)))) >$@.bin
	$(if $(ARGS_RECORD),$(Q)$(PYTHON) -B $(TOP)tools/arguments.py >>$@.bin)
	$(Q)printf '.section .arguments,"a"\n.incbin "%s"\n' $@.bin | \
	    $(CROSS_CC) $(MACHINE_FLAGS) -Wa,--noexecstack -x assembler -c - -o $@

LIBC_OBJECTS += $(APP_OUT)/arguments.o

# For clang-tidy, which knows nothing of specs files.
LIBC_INCLUDE = $(shell echo '#include <picolibc.h>' | $(CROSS_CC) $(LIBC_FLAGS) -M -x c - | \
    sed -n 's|.* \(/.*\)/picolibc.h.*|\1|p')
