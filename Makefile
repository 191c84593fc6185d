# Cairn's commands. `make help` lists them, docs/building.md explains them, and tools/make/ holds
# the rules. Every path into the tree starts with $(TOP), and everything is written below $(O).

ifneq ($(filter 3.% 4.0 4.1,$(MAKE_VERSION)),)
$(error GNU Make $(MAKE_VERSION) is too old: install 4.2 or later)
endif

# Make splits its list of makefiles at spaces, so a path that has one leads nowhere.
TOP := $(dir $(lastword $(MAKEFILE_LIST)))
ifeq ($(wildcard $(TOP)tools/make/common.mk),)
$(error Cairn's tree needs a path without spaces or wildcards, but make has read '$(strip $(MAKEFILE_LIST))')
endif

# The folder of the application's own Makefile, if that is what included this one.
OUTSIDE := $(if $(word 2,$(MAKEFILE_LIST)),$(dir $(firstword $(MAKEFILE_LIST))))

VERSION := 0.1.0

APP ?= $(or $(OUTSIDE),$(TOP)user/shell)
O ?= build
CPUS ?= 1
DEBUG ?= 0
TRACE ?= $(if $(filter trace,$(MAKECMDGOALS)),1,0)
MALLOC ?= $(or $(DEFAULT_MALLOC),slab)
DISK_READONLY ?= 0

MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all image qemu debug setup clean help FORCE

include $(TOP)tools/make/common.mk

# The way from the working directory to Cairn's tree: empty, or ending in a slash.
$(call check_path,TOP,Cairn's tree )
TOP := $(filter-out ./,$(call shorten,$(TOP))/)

$(call check_path,O)
$(if $(filter . $(call shorten,$(TOP).),$(call shorten,$(O))), \
    $(error O=$(O) holds sources, which `make clean` could remove: name another folder))

ifneq ($(and $(filter setup clean,$(MAKECMDGOALS)),$(word 2,$(MAKECMDGOALS))),)

# These two change what the other goals find, so each goal gets a make of its own, in turn.
.PHONY: $(MAKECMDGOALS) in-turn
$(sort $(MAKECMDGOALS)): in-turn
	@:
in-turn:
	@for goal in $(filter setup,$(MAKECMDGOALS)) $(filter-out setup,$(MAKECMDGOALS)); do \
	    $(MAKE) -f $(firstword $(MAKEFILE_LIST)) $$goal || exit; \
	done

else

include $(TOP)tools/make/lessons.mk
include $(TOP)tools/make/dist.mk

ifneq ($(LESSON),)
include $(TOP)tools/make/lesson.mk
else
include $(TOP)tools/make/config.mk
include $(TOP)tools/make/toolchain.mk
include $(TOP)tools/make/kernel.mk
include $(TOP)tools/make/libc.mk
include $(TOP)tools/make/posix.mk
include $(TOP)tools/make/app.mk
include $(TOP)tools/make/programs.mk
include $(TOP)tools/make/image.mk
include $(TOP)tools/make/qemu.mk
include $(TOP)tools/make/trace.mk

# An application's Makefile is free to have a `test` or a `lint` of its own.
ifeq ($(OUTSIDE),)
.PHONY: test lint
include $(TOP)tools/make/test.mk
include $(TOP)tools/make/coverage.mk
include $(TOP)tools/make/fuzz.mk
include $(TOP)tools/make/probe.mk
include $(TOP)tools/make/bench.mk
include $(TOP)tools/make/soak.mk
include $(TOP)tools/make/lint.mk
endif
endif

setup:
	$(Q)$(TOP)tools/setup.sh

# Only what the build made, since O may name a folder that holds other things.
clean:
	$(Q)rm -rf $(addprefix $(O)/,$(BOARDS) host lessons tests bench lint compile_commands.json \
	    trace.json $(DIST_NAME).tar.gz)
	$(Q)rmdir $(O) 2>/dev/null || true

ONLY_INSIDE := make.test make.soak make.lint make.fuzz make.coverage make.bench make.probe make.lesson-branches TESTS=
help:
	@sed -e 's/@BOARDS@/$(BOARDS)/' -e 's|docs/|$(TOP)&|g' \
	    $(if $(OUTSIDE),-e 's|APP=user/shell|APP=.         |' $(ONLY_INSIDE:%=-e '/^  %/d')) \
	    $(TOP)tools/make/help.txt

endif
