# Compiles the application.

# The C dialect and the warnings are ours, and are not forced on code from outside the tree.
APP_FLAGS := $(MACHINE_FLAGS) $(CODE_FLAGS) $(LIBC_FLAGS) $(if $(APP_IN_TREE),-std=c11 $(WARNINGS)) \
    -I$(TOP)include -I$(APP_DIR) $(if $(filter 1,$(APP_KERNEL_HEADERS)),$(PRIVATE_FLAGS)) \
    $(APP_CFLAGS) $(EXTRA_CFLAGS)

APP_FILES := $(sort $(foreach source,$(APP_SOURCES),$(call shorten,$(source))))

# An object is named after the whole path of its source, which app.mk may take from anywhere.
APP_OBJECTS := $(addprefix $(APP_OUT)/objects/,$(addsuffix .o,$(APP_FILES:/%=%)))

APP_RECORD := $(CROSS_CC) $(CROSS_VERSION) $(APP_FLAGS) $(APP_OUT)
$(eval $(call record,$(APP_OUT)/flags,APP_RECORD))

define app_object
$(APP_OUT)/objects/$(1:/%=%).o: $1 $(APP_OUT)/flags | $(KERNEL_OUT)/flags
	$$(call compile,$$(APP_FLAGS))
endef
$(foreach source,$(APP_FILES),$(eval $(call app_object,$(source))))

# Refused before anything is compiled, but only by the goals that build an application.
ifeq ($(APP_FILES),)
$(KERNEL_OUT)/flags $(APP_OUT)/flags: no-app
.PHONY: no-app
no-app:
	$(error APP=$(APP) is not a folder with C or assembly files, such as $(TOP)user/shell)
endif

-include $(APP_OBJECTS:.o=.d)
