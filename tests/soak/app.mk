APP_KERNEL_HEADERS := 1
PROGRAMS := $(if $(filter 1,$(HAS_MMU)),$(APP_DIR)/guest)
