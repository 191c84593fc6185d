# Links kernel and application in the application's folder, and copies the results of the latest
# build to the places that users know.

LINK_SCRIPTS := $(TOP)os.ld $(TOP)boards/$(IMAGE_BOARD)/memory.ld

# An application that sees the kernel's headers means the kernel's symbols.
LINK_APART := $(if $(filter 1,$(APP_KERNEL_HEADERS)),, \
    $(call link_apart,$(APP_OUT),$(APP_OBJECTS) $(APP_LIBRARIES)))
LINK := $(LINK_WRAPPER) $(LINK_APART) $(CROSS_CC) $(MACHINE_FLAGS) $(BOARD_LDFLAGS) \
    $(LINK_FLAGS) $(EXTRA_CFLAGS) -L $(TOP)boards/$(IMAGE_BOARD) \
    -T $(TOP)os.ld $(KERNEL_OBJECTS) $(LIBC_OBJECTS) $(APP_OBJECTS) $(PROGRAM_TABLE) \
    $(APP_LDFLAGS) $(POSIX_LIBRARY) $(LIBC_FLAGS) $(LIBC_LIBS) -lgcc
$(eval $(call record,$(APP_OUT)/link,LINK))

# The linker would blame a missing main() on the file of ours that calls it.
TELL_LINK_LOG = if grep -q "undefined reference to .main'" $@.log; then \
    echo "APP=$(APP_DIR) has no main(): define int main(void) in one of its C files"; \
    else cat $@.log; fi >&2

$(APP_OUT)/os.elf: $(KERNEL_OBJECTS) $(LIBC_OBJECTS) $(APP_OBJECTS) $(LINK_SCRIPTS) \
    $(PROGRAM_TABLE) $(APP_LIBRARIES) $(POSIX_LIBRARY) $(APP_OUT)/link $(TOP)tools/link_apart.sh
	$(call say,LD,$@)
	$(Q)LC_ALL=C $(LINK) -o $@ 2>$@.log; status=$$?; $(TELL_LINK_LOG); exit $$status

$(APP_OUT)/Image $(APP_OUT)/kernel8.img: $(APP_OUT)/os.elf
	$(call say,OBJCOPY,$@)
	$(Q)$(CROSS_OBJCOPY) -O binary $< $@

# $(call entries,FLAGS,SOURCES): prints an entry of the compilation database for each C file.
json = $(call quote,$(subst ",\",$(subst \,\\,$(strip $1))))
entries = for file in $(filter %.c,$2); do \
    printf '{"directory": "%s", "file": "%s", "command": "%s -c %s"},\n' \
    $(call json,$(CURDIR)) $$file $(call json,$(CROSS_CC) $1) $$file; done

$(APP_OUT)/compile_commands.json: $(KERNEL_OUT)/flags $(APP_OUT)/flags $(APP_OUT)/link
	@{ $(call entries,$(KERNEL_FLAGS),$(KERNEL_SOURCES)); \
	   $(call entries,$(APP_FLAGS),$(APP_FILES)); } | sed '1s/^/[/; $$s/,$$/]/' >$@

# Contents decide, not dates: the application before this one may have been linked later.
publish = cmp -s $< $@ || { mkdir -p $(@D); $1 cp $< $@.$$$$ && mv $@.$$$$ $@; }

# QEMU boots IMAGE, and so does the board unless it has a file of its own.
BOARD_IMAGE ?= $(IMAGE)
FLAT_IMAGE := $(filter-out $(OUT)/os.elf,$(OUT)/$(BOARD_IMAGE))

# An image left from another os.elf would be a trap for whoever copies it to a board.
$(OUT)/os.elf: $(APP_OUT)/os.elf FORCE
	@$(call publish,$(if $(FLAT_IMAGE),rm -f $(FLAT_IMAGE);))

$(FLAT_IMAGE): $(APP_OUT)/$(BOARD_IMAGE) $(OUT)/os.elf FORCE
	@$(call publish)

$(O)/compile_commands.json: $(APP_OUT)/compile_commands.json FORCE
	@$(call publish)

all: $(O)/compile_commands.json $(OUT)/os.elf
image: all $(FLAT_IMAGE)

# A board may have rules of its own, and there set FLASH to the command that writes its image.
include $(wildcard $(TOP)boards/$(BOARD)/rules.mk)

.PHONY: flash
flash: $(if $(FLASH),image)
	$(if $(FLASH),,$(error BOARD=$(BOARD) cannot be flashed from here: see $(TOP)boards/$(BOARD)/README.md))
	$(Q)$(FLASH)
