# Checks the user's variables, then reads the settings of the board and of the application.

$(call check_path,APP)
APP_DIR := $(call shorten,$(APP))
APP_MK := $(wildcard $(APP_DIR)/app.mk)

# app.mk is read after board.mk, to see and change what that sets. So its BOARD is picked out first.
$(if $(APP_MK),$(eval $(shell sed -n 's/^ *\(BOARD *[:?]*= *[^ ]*\).*/\1/p' $(APP_MK) | tail -n 1)))
BOARD ?= virt
override BOARD := $(strip $(BOARD))

$(if $(call one_of,$(BOARD),$(BOARDS)),,$(error BOARD=$(BOARD) is unknown: choose from $(BOARDS)))
$(if $(call one_of,$(CPUS),1 2 3 4 5 6 7 8),,$(error CPUS=$(CPUS) is not supported: choose 1 to 8))
$(if $(call one_of,$(DISK_READONLY),0 1),, \
    $(error DISK_READONLY=$(DISK_READONLY) is not valid: choose 0 or 1))
$(if $(findstring command,$(origin XLEN)),$(error XLEN is for a LESSON: for the kernel, choose a BOARD from $(BOARDS)))

# Dependency files name their targets, so one folder must always be spelt one way.
override O := $(call shorten,$(O))
OUT := $(O)/$(BOARD)

# Sizes, in bytes or in events, which board.mk and then app.mk may change.
SETTINGS := CONFIG_MAIN_STACK CONFIG_TASK_STACK CONFIG_IRQ_STACK CONFIG_CONSOLE_INPUT \
    CONFIG_TRACE_EVENTS CONFIG_PTHREAD_STACK
CONFIG_MAIN_STACK := 65536
CONFIG_TASK_STACK := 4096
CONFIG_PTHREAD_STACK := 32768
CONFIG_IRQ_STACK := 4096
CONFIG_CONSOLE_INPUT := 1024
CONFIG_TRACE_EVENTS := 16384
CONFIG_PAGE_SHIFT := 12
HAS_DEVICETREE := 1
SETTING_FLAGS = $(foreach name,$(SETTINGS),-D$(name)=$(strip $($(name))))

# kernel/mm/malloc/ has one file for each choice of MALLOC.
MM_SOURCES = kernel/mm/*.c kernel/mm/malloc/$(MALLOC).c

include $(TOP)boards/$(BOARD)/board.mk
BOARD_SETTING_FLAGS := $(SETTING_FLAGS)

# Only the command line is checked, since other tools leave a MACHINE in the environment.
$(if $(and $(findstring command,$(origin MACHINE)),$(MACHINE)),$(if $(call one_of,$(MACHINE),$(MACHINES)),, \
    $(error MACHINE=$(MACHINE) is not valid for BOARD=$(BOARD): $(if $(MACHINES),choose from $(MACHINES),it has only one))))

# A board that runs another's image shares its objects, and has only copies of the results in OUT.
IMAGE_BOARD := $(or $(SAME_IMAGE_AS),$(BOARD))
BUILD_OUT := $(O)/$(IMAGE_BOARD)

APP_SOURCES := $(call code_in,$(APP_DIR))
APP_CFLAGS :=
APP_LDFLAGS :=
APP_KERNEL_HEADERS := 0

# The application's path inside Cairn's tree; empty for one that lies outside.
APP_IN_TREE := $(filter user/% tests/%,$(firstword $(subst :$(abspath $(TOP).)/,,:$(abspath $(APP_DIR)))))

# The whole path of an outside application becomes part of its objects' names.
$(if $(APP_IN_TREE),,$(if $(call signs_in,$(abspath $(APP_DIR))), \
    $(error the working directory '$(CURDIR)' must have a path without any of $(UNSAFE))))

ifneq ($(filter tests/%,$(APP_IN_TREE)),)
APP_KERNEL_HEADERS := 1
# A test's NAME.S is for the architecture of that name.
APP_SOURCES := $(filter-out %.S,$(APP_SOURCES)) $(filter %/$(ARCH_NAME).S,$(APP_SOURCES))
endif
ifneq ($(and $(filter tests/target/%,$(APP_IN_TREE)),$(APP_SOURCES)),)
APP_SOURCES += $(call sources,tests/target/*.c)
APP_CFLAGS += -I$(TOP)tests/target
endif

# app.mk adds to the command line's PROGRAMS, which would otherwise silence it.
GIVEN_PROGRAMS := $(PROGRAMS)
override undefine PROGRAMS

KERNEL_CHOICES = $(SETTING_FLAGS) $(DEBUG) $(TRACE) $(MALLOC)
SHARED_CHOICES := $(KERNEL_CHOICES)

# Our defaults step aside where app.mk says `?=`, which they would otherwise silence.
APP_MK_TEXT := $(subst $() ?=,?=,$(strip $(if $(APP_MK),$(shell sed -n '/^ *[A-Z_]* *?=/p' $(APP_MK)))))
YIELDING := $(foreach name,DEBUG TRACE MALLOC RAM $(SETTINGS), \
    $(if $(and $(filter file,$(origin $(name))),$(filter $(name)?=%,$(APP_MK_TEXT))),$(name)))
$(foreach name,$(YIELDING),$(eval DEFAULT_OF_$(name) := $($(name)))$(eval undefine $(name)))
include $(APP_MK)
$(foreach name,$(YIELDING),$(eval $(name) ?= $(DEFAULT_OF_$(name))))

# A comment after a value leaves spaces in it.
$(foreach name,DEBUG TRACE MALLOC RAM,$(eval override $(name) := $$(strip $$($(name)))))

$(if $(call one_of,$(DEBUG),0 1),,$(error DEBUG=$(DEBUG) is not valid: choose 0 or 1))
$(if $(call one_of,$(TRACE),0 1),,$(error TRACE=$(TRACE) is not valid: choose 0 or 1))
$(if $(and $(filter trace,$(MAKECMDGOALS)),$(filter 0,$(TRACE))),$(error `make trace` needs TRACE=1))
$(if $(call one_of,$(MALLOC),slab heap),,$(error MALLOC=$(MALLOC) is not valid: choose slab or heap))
$(CHECK_BOARD_RAM)
$(if $(and $(filter %K %M %G %k %m %g,$(RAM)),$(call one_of,$(call after_number,$(RAM)),+K +M +G +k +m +g)),, \
    $(error RAM=$(RAM) is not a size: give a whole number and K, M or G, such as 128M))
$(foreach name,$(SETTINGS),$(if $(call one_of,$(call after_number,$($(name))),+),, \
    $(error $(name)=$($(name)) is not valid: give a decimal number above 0)))
$(foreach name,$(shell for pair in $(foreach name,$(filter %_STACK,$(SETTINGS)),$(name)=$(strip $($(name)))); \
    do [ $$(($${pair$(HASH)*=} % 16)) = 0 ] || echo $$pair; done),$(error $(name) is not a multiple of 16))

# Each application is built in a folder of its own and shares the board's kernel objects, unless it
# changes a setting of the kernel.
APP_OUT := $(BUILD_OUT)/apps/$(or $(APP_IN_TREE),outside$(subst $() ,_,$(abspath $(APP_DIR))))
KERNEL_OUT := $(if $(call same,$(KERNEL_CHOICES),$(SHARED_CHOICES)),$(BUILD_OUT),$(APP_OUT))/cairn
