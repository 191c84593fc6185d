# Compiles the application.

# The C dialect and the warnings are ours, and are not forced on code from outside the tree. To
# such code our headers are the system's, so that its own warnings pass over them.
APP_FLAGS := $(MACHINE_FLAGS) $(CODE_FLAGS) $(LIBC_FLAGS) $(LIBC_APP_FLAGS) $(if $(APP_IN_TREE),-std=c11 $(WARNINGS)) \
    $(if $(APP_IN_TREE),-I,-isystem )$(TOP)include -I$(APP_DIR) $(if $(filter 1,$(APP_KERNEL_HEADERS)),$(PRIVATE_FLAGS)) \
    $(APP_CFLAGS) $(POSIX_FLAGS) $(EXTRA_CFLAGS)

# A folder in APP_SOURCES stands for the files in it.
APP_FILES := $(foreach source,$(APP_SOURCES),$(or $(call code_in,$(source)),$(source)))
$(foreach source,$(APP_FILES),$(call refuse_unsafe,$(source),the source file ))
APP_FILES := $(sort $(foreach source,$(APP_FILES),$(call shorten,$(source))))

# The libraries that APP_LDFLAGS names, so that a change to one links again.
APP_LIBRARIES := $(filter %.a %.o,$(filter-out -%,$(APP_LDFLAGS))) $(wildcard \
    $(foreach folder,$(patsubst -L%,%,$(filter -L%,$(subst -L ,-L,$(APP_LDFLAGS)))), \
    $(patsubst -l%,$(folder)/lib%.a,$(filter -l%,$(APP_LDFLAGS)))))

# An object is named after the whole path of its source, which app.mk may take from anywhere.
APP_OBJECTS := $(addprefix $(APP_OUT)/objects/,$(patsubst /%,%,$(addsuffix .o,$(filter %.c %.s %.S,$(APP_FILES)))))

APP_RECORD := $(VERSION) $(CROSS_CC) $(CROSS_VERSION) $(APP_FLAGS) $(APP_OUT)
$(eval $(call record,$(APP_OUT)/flags,APP_RECORD))

define app_object
$(APP_OUT)/objects/$(1:/%=%).o: $1 $(APP_OUT)/flags | $(KERNEL_OUT)/flags
	$$(call compile,$$(APP_FLAGS))
endef
$(foreach source,$(filter %.c %.s %.S,$(APP_FILES)),$(eval $(call app_object,$(source))))

ODD_FILES := $(filter-out %.c %.s %.S,$(APP_FILES))
OUR_APPS = $(TOP)user/shell $(patsubst %/main.c,%,$(call sources,user/examples/*/main.c))
ifeq ($(APP_FILES),)
APP_REFUSAL = APP=$(APP) is not a folder with C or assembly files: name your own, or one of $(OUR_APPS)
else ifneq ($(ODD_FILES),)
APP_REFUSAL = APP=$(APP): '$(firstword $(ODD_FILES))' is not a .c, .s or .S file or a folder of them, \
    or is part of a name with a space
endif

# Refused before anything is compiled, but only by the goals that build an application.
ifdef APP_REFUSAL
$(KERNEL_OUT)/flags $(APP_OUT)/flags: no-app
.PHONY: no-app
no-app:
	$(error $(APP_REFUSAL))
endif

-include $(APP_OBJECTS:.o=.d)
