# Flags and kernel settings. Cairn's docs/applications.md lists them all.
APP_CFLAGS += -Wall -Wextra

# APP_SOURCES += $(APP_DIR)/drivers
# BOARD := virt32
# CONFIG_TASK_STACK := 8192
