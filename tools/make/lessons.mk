# Knows which files make up each lesson, and turns the lessons into branches.

LESSONS := $(notdir $(call sources,lessons/[0-9][0-9]-*))

# $(call lessons_to,LESSON): it and those before it, the latest first.
reverse = $(if $1,$(call reverse,$(wordlist 2,$(words $1),$1)) $(firstword $1))
lessons_to = $(call reverse,$(foreach name,$(LESSONS), \
    $(if $(filter $(name),$(firstword $(sort $(name) $1))),$(name))))

# $(call first_of_each,FILES): without those whose name has come before.
first_of_each = $(foreach name,$(sort $(notdir $1)),$(firstword $(filter %/$(name),$1)))

# $(call lesson_files,LESSON): its whole tree, in which a later file replaces an earlier one.
lesson_files = $(call first_of_each,$(foreach name,$(call lessons_to,$1),$(call sources, \
    $(addprefix lessons/$(name)/,*.[chs] *.ld *.mk Makefile))))

ifeq ($(OUTSIDE),)
.PHONY: lesson-branches
lesson-branches:
	$(call need,$(PYTHON),python3)$(call need,git,git)
	$(Q)$(PYTHON) -B $(TOP)tools/lesson_branches.py
endif
