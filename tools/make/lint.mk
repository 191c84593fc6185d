# Checks every C, Python and shell source. Each check is a goal of its own, so `make -k lint` shows
# all findings and `make lint-format` runs just one.

LINT_DIRS = $(wildcard $(addprefix $(TOP),boards include kernel lessons lib tests tools user))
lint_files = $(sort $(shell find $(LINT_DIRS) -name '$1'))

# clang-tidy is slow, so TIDY can narrow it to some files: make lint TIDY='kernel/mm/%'
TIDY ?= %

LINTS := lint-format lint-python lint-shell lint-host lint-apps $(BOARDS:%=lint-board-%) \
    $(LESSONS:%=lint-lesson-%)
.PHONY: $(LINTS) lint-kernel lint-options
lint: $(LINTS)

# The peers were measured with exactly these files, so they keep their layout.
AS_MEASURED := %/bench/alloc/replay.c %/bench/kernel/workloads.c

lint-format:
	$(call need,clang-format,clang-format)
	$(call say,LINT,clang-format)
	$(Q)clang-format --dry-run --Werror $(filter-out $(AS_MEASURED),$(call lint_files,*.[ch]))

lint-python:
	$(call need,flake8,flake8)$(call need,mypy,mypy)
	$(call say,LINT,'flake8 mypy')
	$(Q)flake8 --config $(TOP)setup.cfg $(call lint_files,*.py)
	$(Q)mypy --config-file $(TOP)setup.cfg --cache-dir $(O)/lint/mypy \
	    $(filter-out $(TOP)tests/%,$(call lint_files,*.py))

lint-shell:
	$(call need,shellcheck,shellcheck)
	$(call say,LINT,shellcheck)
	$(Q)shellcheck $(TOP).ci/run $(call lint_files,*.sh)

# $(call tidy,WHAT,SOURCES,FLAGS[,PATTERN in place of TIDY]). The count of warnings that clang-tidy
# prints for each file is of those it has hidden, and is dropped.
define tidy
$(call need,clang-tidy,clang-tidy)
$(call say,LINT,'clang-tidy $1')
$(Q)report=$$(printf '%s\n' $(filter $(or $4,$(TIDY)),$(sort $(filter %.c,$2))) | xargs -P "$$(getconf _NPROCESSORS_ONLN)" -I {} \
    clang-tidy --quiet --config-file=$(TOP).clang-tidy {} -- $3 2>&1) || \
    { printf '%s\n' "$$report" | grep -v '^[0-9]* warnings* generated'; exit 1; }
endef

TIDY_FLAGS = --target=$(CLANG_TARGET) $(ISA_FLAGS) -ffreestanding -std=c11 $(WARNINGS) \
    -I$(TOP)include $(PRIVATE_FLAGS)

$(BOARDS:%=lint-board-%): lint-board-%:
	@$(MAKE) -f $(TOP)Makefile lint-kernel BOARD=$*
	@$(if $(filter virt virt32 rpi4,$*),$(MAKE) -f $(TOP)Makefile lint-options BOARD=$* \
	    CPUS=2 DEBUG=1 TRACE=1 MALLOC=heap)

# What all boards share is checked with the first, and only their own files with the rest.
BOARD_LINTED = $(if $(filter virt,$(BOARD)),$(PORTABLE_SOURCES)) $(PORT_SOURCES)
lint-kernel:
ifeq ($(SAME_IMAGE_AS),)
	$(call tidy,$(BOARD),$(BOARD_LINTED),$(TIDY_FLAGS))
endif

# The files that only an option links, and those with code that it switches on.
lint-options:
	$(call tidy,$(BOARD) with options,$(shell grep -lE 'CONFIG_(CPUS|DEBUG|TRACE)' $(BOARD_LINTED)) \
	    $(foreach file,$(BOARD_LINTED),$(if $(findstring smp,$(file:$(TOP)%=%)),$(file))) \
	    $(filter %/malloc/heap.c %/trace.c,$(BOARD_LINTED)),$(TIDY_FLAGS))

LINT_APPS = $(filter-out $(TOP)tests/host/% $(TOP)tests/fuzz/%,$(filter $(TOP)user/% $(TOP)tests/%,$(call lint_files,*.c)))
lint-apps:
	$(call tidy,applications,$(LINT_APPS) $(LIBC_SOURCES) $(RUNTIME_OWN_SOURCES), \
	    $(TIDY_FLAGS) $(PROGRAM_DEFINES) -I$(TOP)tests/target $(POSIX_FLAGS) -isystem $(LIBC_INCLUDE))
	$(call tidy,POSIX,$(POSIX_SOURCES),$(TIDY_FLAGS) $(POSIX_FLAGS) -D_DEFAULT_SOURCE -isystem $(LIBC_INCLUDE))

lint-host:
	$(call tidy,host,$(filter-out %/threads_mm.c,$(filter $(TOP)tests/host/% $(TOP)tests/fuzz/% $(TOP)tools/%,$(call lint_files,*.c))),$(HOST_SOURCE_FLAGS))
	$(call tidy,threads,$(addprefix $(TOP),tests/host/threads_mm.c kernel/mm/cpu_cache.c kernel/mm/malloc/slab.c),$(HOST_SMP_FLAGS))

# A lesson's own C files, as they stand in its whole tree. Their copies are checked, so that they
# find that lesson's headers; with CODE empty these are exact, and keep their line numbers.
$(LESSONS:%=lint-lesson-%): lint-lesson-%:
	@$(MAKE) -f $(TOP)Makefile tree LESSON=$* XLEN=32 CODE= O=$(O)/lint
	$(call tidy,$*,$(patsubst $(TOP)lessons/$*/%,$(O)/lint/lessons/$*/rv32/tree/%,$(filter $(TIDY), \
	    $(call sources,lessons/$*/*.c))),$(LESSON_TIDY_FLAGS),%)

LESSON_TIDY_FLAGS := --target=riscv32-unknown-elf -march=rv32imac -ffreestanding -std=c11 -Wall -Wextra
