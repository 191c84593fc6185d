# Functions and settings that all the rules share.

ifeq ($(V),1)
Q :=
else
Q := @
endif

SILENT := $(findstring s,$(filter-out --%,$(firstword -$(MAKEFLAGS))))

# $(call say,VERB,FILE): a recipe line that reports a step.
say = $(if $(Q),$(if $(SILENT),,@printf '  %-7s %s\n' $1 $2))

HASH := \#

# $(call quote,TEXT): TEXT as one word of the shell.
quote = '$(subst ','\'',$1)'

# $(call same,A,B): not empty if the two texts are equal.
same = $(and $(findstring <$1>,<$2>),$(findstring <$2>,<$1>))

# $(call one_of,WORD,CHOICES): not empty if WORD is exactly one of CHOICES.
one_of = $(strip $(foreach choice,$2,$(call same,$(strip $1),$(choice))))

# $(call which,PROGRAM): not empty if PROGRAM is installed.
which = $(if $(findstring /,$1),$(wildcard $1),$(wildcard $(addsuffix /$1,$(subst :, ,$(PATH)))))

# $(call need,PROGRAM,PACKAGE): in a recipe, stops make unless PROGRAM is installed.
need = $(if $(call which,$1),,$(error $1 is missing: run `make setup`, or install $2))

# $(call sources,PATTERNS): the matching files of Cairn's tree.
sources = $(sort $(wildcard $(addprefix $(TOP),$1)))

# $(call shorten,PATH): PATH without dots, and relative if it lies below the working directory.
# The colon, which no accepted path holds, anchors the match at the start.
shorten = $(or $(patsubst %/,%,$(subst :,,$(subst :$(CURDIR)/,,:$(abspath $(1:~/%=$(HOME)/%))/))),.)

# $(call signs_in,TEXT): those of its characters at which make or the shell would take a path apart.
UNSAFE := : ; % * ? [ ] ( ) ' " ` \ & | < > = , $$ \#
signs_in = $(strip $(foreach sign,$(UNSAFE),$(findstring $(sign),$1)))

# $(call refuse_unsafe,PATH,LABEL)
refuse_unsafe = $(if $(filter-out 1,$(words $1))$(filter -%,$1)$(call signs_in,$1), \
    $(error $2'$1' must be one path without spaces, a leading - or any of $(UNSAFE)))

# $(call check_path,VARIABLE[,LABEL]): checks the path as it was typed, and in full if it leads out
# of the working directory, since that is how the rules will spell it.
as_typed = $(if $(filter command environment,$(origin $1)),$(value $1),$($1))
check_path = $(call refuse_unsafe,$(call as_typed,$1),$(or $2,$1=))$(if \
    $(findstring :$(CURDIR)/,:$(abspath $($1))/),,$(call refuse_unsafe,$(abspath $($1)),$(or $2,$1=)))

# $(call without,WORDS,TEXT): TEXT with each of WORDS taken out.
without = $(if $1,$(call without,$(wordlist 2,$(words $1),$1),$(subst $(firstword $1),,$2)),$2)

# $(call after_number,WORD): what is left of WORD without its digits, behind a +. Empty unless WORD
# starts with a number above zero.
after_number = $(if $(filter $(addsuffix %,1 2 3 4 5 6 7 8 9),$1),+$(call without,0 1 2 3 4 5 6 7 8 9,$(strip $1)))

# $(call code_in,FOLDER): its C and assembly files.
code_in = $(sort $(wildcard $(addprefix $1/*.,c s S)))

# $(eval $(call record,FILE,VARIABLE[,CHECK])): FILE holds the value of VARIABLE and is written only
# when that changes, so what depends on FILE is rebuilt just then. CHECK names a recipe line that
# must pass first.
define record
$1: $$(if $$(call same,$$(strip $$(file <$1)),$$(strip $$($2))),,FORCE)
	@mkdir -p $$(@D)
	$$($3)
	@printf '%s\n' $$(call quote,$$(strip $$($2))) >$$@
endef

BOARDS := $(sort $(patsubst $(TOP)boards/%/board.mk,%,$(call sources,boards/*/board.mk)))

# The system's Python is the one that sees the modules installed by `make setup`.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

# What `make debug` runs, to be followed by the machine's description as tools/qemu.py takes it.
STOP ?= main
DEBUGGER = $(PYTHON) -B $(TOP)tools/debug.py --stop=$(call quote,$(STOP)) \
    --gdb-flags=$(call quote,$(GDB_FLAGS))

WARNINGS := -Wall -Wextra -Wshadow -Wundef -Wvla -Wstrict-prototypes -Wmissing-prototypes \
    -Wpointer-arith -Wwrite-strings

# A newer compiler's new warning must not stop a user's build, so only CI makes them errors.
ifeq ($(WERROR),1)
WARNINGS += -Werror
endif
