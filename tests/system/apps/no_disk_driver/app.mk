# The shell, as on a board that links no disk driver.
APP_SOURCES += $(call sources,user/shell/*.c)
BOARD_SOURCES := $(filter-out kernel/drivers/virtio%,$(BOARD_SOURCES))
