PROGRAMS := $(if $(filter 1,$(HAS_MMU)),$(TOP)tests/programs/probe)
APP_SOURCES := $(if $(filter 1,$(HAS_MMU)),$(APP_SOURCES),$(APP_DIR)/main.c $(call sources,tests/target/*.c))
