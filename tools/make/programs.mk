# Links the programs that run as processes, once for each board, and embeds them in a table that
# the linker drops from an image which starts none.

PROGRAMS_OUT := $(BUILD_OUT)/programs

program_out = $(PROGRAMS_OUT)/from/$(1:/%=%)
program_elf = $(call program_out,$1)/program.elf

$(foreach PROGRAMS,$(GIVEN_PROGRAMS) $(PROGRAMS),$(call check_path,PROGRAMS))
NAMED_DIRS := $(sort $(foreach dir,$(GIVEN_PROGRAMS) $(PROGRAMS),$(call shorten,$(dir))))
program_name = $(notdir $(lastword $(abspath $1)))
NAMED := $(foreach dir,$(NAMED_DIRS),$(call program_name,$(dir)))
dirs_named = $(strip $(foreach dir,$2,$(if $(filter $1,$(call program_name,$(dir))),$(dir))))

$(foreach dir,$(NAMED_DIRS),$(if $(call code_in,$(dir)),,$(error PROGRAMS: $(dir) is not \
    a folder with C or assembly files, such as $(TOP)user/programs/hello)))
$(foreach name,$(NAMED),$(if $(word 2,$(call dirs_named,$(name),$(NAMED_DIRS))),$(error \
    PROGRAMS: more than one folder is named $(name): $(call dirs_named,$(name),$(NAMED_DIRS)))))
$(if $(filter -%,$(NAMED)),$(error PROGRAMS: the name $(filter -%,$(NAMED)) would be read as an option))

# A named folder takes the place of one of ours with the same name.
OWN_DIRS := $(sort $(patsubst %/,%,$(dir $(call sources,user/programs/*/*.c))))
ALL_DIRS := $(NAMED_DIRS) $(filter-out $(addprefix %/,$(NAMED)),$(OWN_DIRS))
CAN_EMBED := $(and $(filter 1,$(HAS_MMU)),$(LIBC_SPECS))
PROGRAM_DIRS := $(if $(CAN_EMBED),$(foreach name,$(sort $(NAMED) $(notdir $(OWN_DIRS))), \
    $(call dirs_named,$(name),$(ALL_DIRS))))

# picolibc declares clock_gettime() and nanosleep() only for a system that says it has them.
PROGRAM_DEFINES := -D_DEFAULT_SOURCE -D_POSIX_TIMERS=200809L -D_POSIX_MONOTONIC_CLOCK=200809L
PROGRAM_FLAGS := $(MACHINE_FLAGS) $(filter-out -ffreestanding -f%-unwind-tables,$(CODE_FLAGS)) \
    $(LIBC_FLAGS) $(PROGRAM_DEFINES) -I$(TOP)include
OUR_PROGRAM_FLAGS := -std=c11 $(WARNINGS)

RUNTIME_OWN_SOURCES := $(call sources,lib/user/*.c)
RUNTIME_SOURCES := $(RUNTIME_OWN_SOURCES) \
    $(addprefix $(TOP),kernel/mm/heap_core.c kernel/mm/heap_inspect.c lib/bits.c \
    lib/libc/streams.c lib/libc/typed_line.c)
RUNTIME_OBJECTS := $(RUNTIME_SOURCES:$(TOP)%=$(PROGRAMS_OUT)/runtime/%.o)
RUNTIME_FLAGS := $(PROGRAM_FLAGS) -ffreestanding $(OUR_PROGRAM_FLAGS) -I$(TOP). \
    -DCONFIG_DEBUG=$(DEBUG) -DCONFIG_TRACE=0 $(EXTRA_CFLAGS)
RUNTIME := $(PROGRAMS_OUT)/runtime/libuser.a

# -u takes these from the runtime before picolibc can offer its own. -n leaves out the padding.
PROGRAM_LINK := $(CROSS_CC) $(MACHINE_FLAGS) $(LINK_FLAGS) $(LIBC_FLAGS) $(EXTRA_CFLAGS) \
    -T $(TOP)lib/user/program.ld -Wl,-n,-u,malloc,-u,clock,-u,fflush
PROGRAM_LIBS := -Wl,--start-group $(RUNTIME) -lc -lm -lgcc -Wl,--end-group

PROGRAMS_RECORD := $(VERSION) $(CROSS_VERSION) $(RUNTIME_FLAGS) $(RUNTIME_OBJECTS) $(PROGRAM_LINK)
$(eval $(call record,$(PROGRAMS_OUT)/flags,PROGRAMS_RECORD))

$(RUNTIME_OBJECTS): $(PROGRAMS_OUT)/runtime/%.o: $(TOP)% $(PROGRAMS_OUT)/flags | $(KERNEL_OUT)/flags
	$(call compile,$(RUNTIME_FLAGS))

$(RUNTIME): $(RUNTIME_OBJECTS)
	@rm -f $@
	$(Q)$(CROSS_COMPILE)ar qcs $@ $^

# $(eval $(call program,FOLDER,OUTPUT FOLDER))
define program
OBJECTS_$2 := $(patsubst $1/%,$2/%.o,$(call code_in,$1))
$(call record,$2/members,OBJECTS_$2)

$$(OBJECTS_$2): $2/%.o: $1/% $(PROGRAMS_OUT)/flags | $(KERNEL_OUT)/flags
	$$(call compile,$$(PROGRAM_FLAGS) -I$1 \
	    $(if $(filter $(TOP)user/% $(TOP)tests/%,$1),$$(OUR_PROGRAM_FLAGS)) $$(EXTRA_CFLAGS))

$2/program.elf: $$(OBJECTS_$2) $2/members $(RUNTIME) $(TOP)lib/user/program.ld
	$$(call say,LD,$$@)
	$(Q)$$(call link_apart,$2,$$(OBJECTS_$2)) $$(PROGRAM_LINK) $$(OBJECTS_$2) $$(PROGRAM_LIBS) -o $$@

$2/stripped.elf: $2/program.elf
	$(Q)$(CROSS_OBJCOPY) --strip-all $$< $$@

# With its symbols, for GDB.
all: $(OUT)/programs/$(call program_name,$1).elf
$(OUT)/programs/$(call program_name,$1).elf: $2/program.elf FORCE
	@$$(call publish)

-include $$(OBJECTS_$2:.o=.d)
endef

ifneq ($(CAN_EMBED),)
$(foreach dir,$(PROGRAM_DIRS),$(eval $(call program,$(dir),$(call program_out,$(dir)))))
-include $(RUNTIME_OBJECTS:.o=.d)
endif

# The table. Applications that name no programs share one.
TABLE_OUT := $(if $(NAMED_DIRS),$(APP_OUT),$(PROGRAMS_OUT))/table
TABLE_ROWS := $(foreach dir,$(PROGRAM_DIRS), \
    'program "$(call program_name,$(dir))", "$(call program_out,$(dir))/stripped.elf"')
TABLE_RECORD := $(MACHINE_FLAGS) $(TABLE_ROWS) $(NAMED_DIRS)
TABLE_NOTE := $(if $(CAN_EMBED), \
    $(if $(filter-out $(ALL_DIRS),$(OWN_DIRS)),used in place of $(filter-out $(ALL_DIRS),$(OWN_DIRS))), \
    $(if $(NAMED_DIRS),not built: $(if $(LIBC_SPECS),BOARD=$(BOARD) has no MMU,$(CROSS_CC) has no picolibc)))
TELL_TABLE_NOTE = $(if $(strip $(TABLE_NOTE)),@echo $(call quote,PROGRAMS: $(strip $(TABLE_NOTE))) >&2)
$(eval $(call record,$(TABLE_OUT)/members,TABLE_RECORD,TELL_TABLE_NOTE))

$(TABLE_OUT)/programs.s: $(TOP)tools/make/programs.s $(TABLE_OUT)/members \
    $(foreach dir,$(PROGRAM_DIRS),$(call program_out,$(dir))/stripped.elf)
	$(Q){ cat $<; printf '%s\n' $(TABLE_ROWS) end_of_programs; } >$@

PROGRAM_TABLE := $(TABLE_OUT)/programs.o
$(PROGRAM_TABLE): $(TABLE_OUT)/programs.s | $(KERNEL_OUT)/flags
	$(call compile,$(MACHINE_FLAGS))
